"""The kind `group_delay_fit`."""
