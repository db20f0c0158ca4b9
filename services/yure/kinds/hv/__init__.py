"""The kind `hv`."""
