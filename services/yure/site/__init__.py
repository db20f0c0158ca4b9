"""A site's predominant periods, from the ratio of horizontal to vertical spectra."""

from yure.site.hv.earthquake import earthquake_hv, predominant_peaks, signal_to_noise
from yure.site.hv.microtremor import consistent_windows, microtremor_hv
from yure.site.hv.ratio import highest_peak, mean_curve
from yure.site.hv.sesame import sesame_criteria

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
