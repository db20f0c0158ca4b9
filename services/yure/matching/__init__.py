"""Design spectra, and motions made to fit them."""

from yure.matching.match import match_spectrum, spectrum_misfit
from yure.matching.record import match_record
from yure.targets.codes.asce7 import asce7
from yure.targets.codes.eurocode8 import eurocode8
from yure.targets.codes.jra2017 import jra2017
from yure.targets.codes.notification1461 import notification1461
from yure.targets.spectrum import TargetSpectrum
from yure.targets.tabulated import tabulated

__all__ = [
    "TargetSpectrum",
    "asce7",
    "eurocode8",
    "jra2017",
    "match_record",
    "match_spectrum",
    "notification1461",
    "spectrum_misfit",
    "tabulated",
]
