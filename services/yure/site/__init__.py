"""A site's predominant periods, from the ratio of horizontal to vertical spectra."""

from yure.site.hv.earthquake import earthquake_hv, predominant_peaks, signal_to_noise
from yure.site.hv.microtremor import consistent_windows, microtremor_hv
from yure.site.hv.orbit import displacement_orbit
from yure.site.hv.ratio import highest_peak, mean_curve
from yure.site.hv.sesame import sesame_criteria
from yure.site.hv.station import mean_earthquake_hv, mean_microtremor_hv

__all__ = [
    "consistent_windows",
    "displacement_orbit",
    "earthquake_hv",
    "highest_peak",
    "mean_curve",
    "mean_earthquake_hv",
    "mean_microtremor_hv",
    "microtremor_hv",
    "predominant_peaks",
    "sesame_criteria",
    "signal_to_noise",
]
