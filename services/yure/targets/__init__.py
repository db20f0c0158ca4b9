"""Spectra to design to: the codes', a table, and a model's. `yure.matching` exports the first two."""

from yure.targets.predicted import predicted_spectrum

__all__ = ["predicted_spectrum"]
