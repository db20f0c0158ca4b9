"""The kind `inelastic_spectrum`."""
