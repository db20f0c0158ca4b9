"""What is doubtful about a matched component, as `spectrum_match` and `multipoint` say it."""

from yure.matching.warnings import match_warnings as match_doubts
from yure.targets.spectrum import TargetSpectrum

target_doubts = TargetSpectrum.range_warnings
__all__ = ["match_doubts", "target_doubts"]
