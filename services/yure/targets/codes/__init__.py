"""The design codes' spectra. A code's function is also its form: its arguments are a target's fields."""

from collections.abc import Callable

from yure.targets.codes import asce7, eurocode8, jra2017, notification1461
from yure.targets.spectrum import TargetSpectrum

CODES: dict[str, Callable[..., TargetSpectrum]] = {
    "jra2017": jra2017.jra2017,
    "notification1461": notification1461.notification1461,
    "eurocode8": eurocode8.eurocode8,
    "asce7": asce7.asce7,
}
SOURCES = {
    "jra2017": "Japan Road Association (2017), Specifications for Highway Bridges, Part V",
    "notification1461": "Ministry of Construction, Japan (2000), Notification 1461",
    "eurocode8": "EN 1998-1:2004, Eurocode 8: Design of structures for earthquake resistance",
    "asce7": "ASCE 7, Minimum Design Loads and Associated Criteria for Buildings and Other Structures",
}
