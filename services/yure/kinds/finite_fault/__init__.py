"""The kind `finite_fault`."""
