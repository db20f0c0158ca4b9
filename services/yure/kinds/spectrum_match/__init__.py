"""The kind `spectrum_match`."""
