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
