"""The kind `measures`."""
