"""The kind `predict`."""
