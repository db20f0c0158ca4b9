"""The kind `coherency`."""
