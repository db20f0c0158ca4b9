"""A site: its predominant periods from H/V, its soil profile, and what that does to a motion."""

from yure.site.boring_log import read_boring_log
from yure.site.hv.earthquake import earthquake_hv, predominant_peaks, signal_to_noise
from yure.site.hv.microtremor import consistent_windows, microtremor_hv
from yure.site.hv.orbit import displacement_orbit
from yure.site.hv.ratio import highest_peak, mean_curve
from yure.site.hv.sesame import sesame_criteria
from yure.site.hv.station import mean_earthquake_hv, mean_microtremor_hv
from yure.site.profile import soil_profile, station_profile
from yure.site.random_profiles import random_profile
from yure.site.response.borehole import surface_ratio
from yure.site.response.column import ColumnMethod, ColumnPoint
from yure.site.response.record import site_response

__all__ = [
    "ColumnMethod",
    "ColumnPoint",
    "consistent_windows",
    "displacement_orbit",
    "earthquake_hv",
    "highest_peak",
    "mean_curve",
    "mean_earthquake_hv",
    "mean_microtremor_hv",
    "microtremor_hv",
    "predominant_peaks",
    "random_profile",
    "read_boring_log",
    "sesame_criteria",
    "signal_to_noise",
    "site_response",
    "soil_profile",
    "station_profile",
    "surface_ratio",
]
