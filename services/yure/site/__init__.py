"""A site's predominant periods, from the ratio of horizontal to vertical spectra."""

from yure.site.earthquake import earthquake_hv, predominant_peaks, signal_to_noise
from yure.site.microtremor import consistent_windows, microtremor_hv
from yure.site.ratio import highest_peak, mean_curve
from yure.site.sesame import sesame_criteria

__all__ = [
    "consistent_windows",
    "earthquake_hv",
    "highest_peak",
    "mean_curve",
    "microtremor_hv",
    "predominant_peaks",
    "sesame_criteria",
    "signal_to_noise",
]
