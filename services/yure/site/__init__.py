"""A site: its predominant periods from H/V, its soil profile, and what that does to a motion."""

from typing import TYPE_CHECKING

from yure.lazy import on_first_use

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

if TYPE_CHECKING:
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
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        read_boring_log="boring_log",
        earthquake_hv="hv.earthquake",
        predominant_peaks="hv.earthquake",
        signal_to_noise="hv.earthquake",
        consistent_windows="hv.microtremor",
        microtremor_hv="hv.microtremor",
        displacement_orbit="hv.orbit",
        highest_peak="hv.ratio",
        mean_curve="hv.ratio",
        sesame_criteria="hv.sesame",
        mean_earthquake_hv="hv.station",
        mean_microtremor_hv="hv.station",
        soil_profile="profile",
        station_profile="profile",
        random_profile="random_profiles",
        surface_ratio="response.borehole",
        ColumnMethod="response.column",
        ColumnPoint="response.column",
        site_response="response.record",
    )
