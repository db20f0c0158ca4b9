"""Correlated motions at the supports of a long structure."""

from yure.multipoint.array import analyse_array
from yure.multipoint.autoregression import AutoregressiveSampler
from yure.multipoint.coherency import HarichandranVanmarcke, LucoWong, RoundedCoherency
from yure.multipoint.conditional import ConditionalSampler
from yure.multipoint.field import WaveField
from yure.multipoint.given import spread_records
from yure.multipoint.grounds import SingleLayer
from yure.multipoint.random_field import random_field
from yure.multipoint.spectra import CloughPenzien, GotoKameda
from yure.multipoint.spectral import SpectralSampler
from yure.multipoint.stationary import Envelope
from yure.multipoint.supports import Support, SupportLayout, SupportTarget

__all__ = [
    "AutoregressiveSampler",
    "CloughPenzien",
    "ConditionalSampler",
    "Envelope",
    "GotoKameda",
    "HarichandranVanmarcke",
    "LucoWong",
    "RoundedCoherency",
    "SingleLayer",
    "SpectralSampler",
    "Support",
    "SupportLayout",
    "SupportTarget",
    "WaveField",
    "analyse_array",
    "random_field",
    "spread_records",
]
