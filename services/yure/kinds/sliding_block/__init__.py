"""The kind `sliding_block`."""
