"""Spectra to design to: the codes', a table, and a model's. `yure.matching` exports the first two."""

from yure.targets.conditional import conditional_mean
from yure.targets.predicted import predicted_spectrum

__all__ = ["conditional_mean", "predicted_spectrum"]
