"""Correlated motions at the supports of a long structure."""

from yure.multipoint.autoregression import AutoregressiveSampler
from yure.multipoint.coherency import HarichandranVanmarcke, LucoWong
from yure.multipoint.conditional import ConditionalSampler
from yure.multipoint.field import WaveField
from yure.multipoint.spectra import CloughPenzien, GotoKameda
from yure.multipoint.spectral import SpectralSampler
from yure.multipoint.stationary import Envelope

__all__ = [
    "AutoregressiveSampler",
    "CloughPenzien",
    "ConditionalSampler",
    "Envelope",
    "GotoKameda",
    "HarichandranVanmarcke",
    "LucoWong",
    "SpectralSampler",
    "WaveField",
]
