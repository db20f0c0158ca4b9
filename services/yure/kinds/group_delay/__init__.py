"""The kind `group_delay`."""
