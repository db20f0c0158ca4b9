"""The kind `select`."""
