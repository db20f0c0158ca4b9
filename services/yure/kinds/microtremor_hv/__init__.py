"""The kind `microtremor_hv`."""
