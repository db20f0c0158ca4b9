"""Design spectra, and motions made to fit them."""

from yure.matching.match import match_spectrum, spectrum_misfit
from yure.targets.spectrum import TargetSpectrum, asce7, eurocode8, jra2017, notification1461, tabulated

__all__ = [
    "TargetSpectrum",
    "asce7",
    "eurocode8",
    "jra2017",
    "match_spectrum",
    "notification1461",
    "spectrum_misfit",
    "tabulated",
]
