"""The kind `fault_motion`."""
