"""Where the published methods mislead: their offset and their spectrum, beside other evidence."""

import math
from collections.abc import Iterator

import numpy as np

from yure.attenuation.yardstick import LONG_PERIODS_S, BesideModel, beside_model
from yure.record import EarthquakeType, Floats
from yure.source.fault import Fault, Site

BEDROCK_M_S = 400.0
_LEAST_OFFSET_CM = 1.0  # that could matter to a structure


def offset_warnings(offset_cm: Floats, half_space_cm: Floats) -> Iterator[str]:
    """Worded alike for every site, so that each is said once."""
    own, real = np.linalg.norm(offset_cm), np.linalg.norm(half_space_cm)
    if max(own, real) < _LEAST_OFFSET_CM:
        return
    advice = "Compare offset_cm with half_space_offset_cm, and set half_space_offset: true to end on that."
    if offset_cm[:2] @ half_space_cm[:2] < 0 and math.hypot(*half_space_cm[:2]) > 0.1 * real:
        yield (
            "At some sites the permanent offset points the other way from that of a half-space, since an "
            f"infinite medium has no free surface. {advice}"
        )
    elif np.linalg.norm(offset_cm - half_space_cm) > 0.25 * real:
        yield (
            "The permanent offset is that of an infinite medium, often about half that of a half-space, and "
            f"at some sites is out by over a quarter. {advice}"
        )


def bedrock_beside_model(
    horizontals_gal: Floats,
    time_step_s: float,
    fault: Fault,
    site: Site,
    earthquake_type: EarthquakeType | None,
) -> BesideModel:
    """At the fault's own moment magnitude. With no type, it goes by the fault's depth."""
    depth_km = fault.centre_depth_km
    scenario = {
        "magnitude": float(np.clip(fault.moment_magnitude, 0, 10)),
        "distance_km": fault.distance_km(site),
        "earthquake_type": earthquake_type
        or ("crustal" if depth_km <= 20 else "interface" if depth_km <= 50 else "intraslab"),
        "vs30_m_s": BEDROCK_M_S,
    }
    return beside_model(horizontals_gal, time_step_s, scenario, LONG_PERIODS_S)


def spectrum_warnings(found: BesideModel) -> Iterator[str]:
    """Worded alike for sites that depart alike. A factor of 3 is more than the model's σ."""
    for ratio, words in ((found.ratio, "over {} times"), (1 / found.ratio, "under 1/{} of")):
        if passed := [factor for factor in (3, 6) if ratio.max() > factor]:
            where = "at periods of 1 s or more" if found.periods_s[ratio.argmax()] >= 1 else "below 1 s"
            yield (
                f"At some sites the spectrum is {words.format(passed[-1])} Morikawa and Fujiwara's median "
                f"for this fault, {where}; see `spectrum`. The paper scales each band to one peak, whatever "
                "the donor's shape. For the level of Japanese records from 0.1 to 5 s, use finite_fault."
            )
