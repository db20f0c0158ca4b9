"""Shear waves that travel vertically through a soil profile."""
