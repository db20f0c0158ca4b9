"""The Japanese government's recipe, which derives a source's patches from the size of its fault."""

import math
from collections.abc import Sequence

import numpy as np

from yure.errors import InputError
from yure.record import EarthquakeType
from yure.source.patches import EDGE_KM, Area, Medium, Patch, Point, SourceModel
from yure.source.rectangle import Rectangle
from yure.source.scaling import (
    THIRD_STAGE_KM2,
    magnitude_of,
    moment_n_m,
    short_period_level,
    usual_fault,
    usual_moment_n_m,
)

_MOST_ASPERITY_SHARE = 0.4  # of the area; at a half the background has no moment left


def recipe_source(
    moment_magnitude: float | None = None,
    earthquake_type: EarthquakeType = "crustal",
    *,
    fault: Rectangle | None = None,
    asperities: Sequence[Area] | None = None,
    hypocentre: Point | None = None,
    short_period_factor: float = 1.0,
    medium: Medium | None = None,
) -> SourceModel:
    """The characterised source of the Japanese government's recipe: asperities in a weaker background.

    The asperities have radius r = 7π M₀ β² / (4 A R) together, stress A / (4π β² r), and twice the mean slip.

    Args:
        moment_magnitude: By default, the usual one for the fault's area.
        earthquake_type: crustal, interface or intraslab. It sets the short-period level A.
        fault: By default `usual_fault` for the magnitude.
        asperities: By default one, two or three by the fault's length, evenly spaced at mid-depth.
        hypocentre: As in `SourceModel`.
        short_period_factor: On every patch's short-period level, such as the 1.5 of nuclear practice.
        medium: By default the usual one for the type.
    """
    medium = medium or Medium.usual(earthquake_type)
    if moment_magnitude is None:
        if fault is None:
            raise InputError("A source needs a moment_magnitude, a fault, or both.")
        moment_magnitude = magnitude_of(usual_moment_n_m(fault.area_km2, earthquake_type))
    fault, moment = fault or usual_fault(moment_magnitude, earthquake_type), moment_n_m(moment_magnitude)
    level, whole_km2 = short_period_level(moment, earthquake_type), fault.area_km2
    by_area = magnitude_of(usual_moment_n_m(whole_km2, earthquake_type))
    contradiction = (
        f"A fault of {whole_km2:.4g} km² goes with Mw {by_area:.1f} among {earthquake_type} earthquakes, not "
        f"{moment_magnitude:.3g}. Check its size and the type, or leave out moment_magnitude."
    )
    if abs(by_area - moment_magnitude) > 1:
        raise InputError(contradiction)
    radius_km = 7 * math.pi * moment * medium.vs_km_s**2 / (4 * level * math.sqrt(whole_km2 / math.pi))
    area_km2 = math.pi * radius_km**2
    if earthquake_type == "crustal" and (
        whole_km2 > THIRD_STAGE_KM2 or area_km2 > _MOST_ASPERITY_SHARE * whole_km2
    ):
        area_km2 = 0.22 * whole_km2
        level = 14.1 * medium.level_per_mpa(area_km2)
    asperities = asperities or _spaced(fault, min(area_km2, _MOST_ASPERITY_SHARE * whole_km2))
    area_km2 = _checked_area_km2(fault, asperities)
    stress_mpa = short_period_factor * level / medium.level_per_mpa(area_km2)
    cubes = np.array([asperity.area_km2 / area_km2 for asperity in asperities]) ** 1.5
    held = 2 * moment * area_km2 / whole_km2
    patches = [
        Patch(
            **vars(asperity),
            name=f"Asperity {i + 1}",
            moment_n_m=float(held * cubes[i] / cubes.sum()),
            short_period_level_n_m_s2=stress_mpa * medium.level_per_mpa(asperity.area_km2),
        )
        for i, asperity in enumerate(asperities)
    ]
    rest_km2 = whole_km2 - area_km2
    slips = medium.slip_m(moment - held, rest_km2) / medium.slip_m(held, area_km2)
    rest_mpa = stress_mpa * slips * math.sqrt(area_km2) / fault.width_km * float(cubes.sum())
    background = Patch(
        name="Background",
        along_strike_km=0,
        down_dip_km=fault.width_km / 2,
        length_km=fault.length_km,
        width_km=fault.width_km,
        moment_n_m=moment - held,
        short_period_level_n_m_s2=rest_mpa * medium.level_per_mpa(rest_km2),
        around=tuple(asperities),
    )
    return SourceModel(
        fault=fault,
        patches=(*patches, background),
        moment_magnitude=moment_magnitude,
        earthquake_type=earthquake_type,
        medium=medium,
        hypocentre=hypocentre,
        cautions=(contradiction,) * (abs(by_area - moment_magnitude) > 0.5),
    )


def _spaced(fault: Rectangle, area_km2: float) -> list[Area]:
    """Squares no wider than 0.8 of the fault, at mid-depth, with equal gaps along strike."""
    shares = np.array([1] if fault.length_km <= 25 else [16, 6] if fault.length_km < 70 else [2, 1, 1])
    areas = area_km2 * shares / shares.sum()
    widths = np.minimum(np.sqrt(areas), 0.8 * fault.width_km)
    widths *= max(1, (areas / widths).sum() / (0.9 * fault.length_km))  # on a fault that is wider than long
    lengths = areas / widths
    gap_km = (fault.length_km - lengths.sum()) / (shares.size + 1)
    centres = np.cumsum(lengths + gap_km) - lengths / 2 - fault.length_km / 2
    return [
        Area(along_strike_km=along, down_dip_km=fault.width_km / 2, length_km=length, width_km=width)
        for along, length, width in np.column_stack([centres, lengths, widths]).tolist()
    ]


def _checked_area_km2(fault: Rectangle, asperities: Sequence[Area]) -> float:
    for i, one in enumerate(asperities):
        if not (one.length_km > 0 and one.width_km > 0):
            raise InputError(f"Asperity {i + 1} needs a length and a width above zero.")
        for j in range(i):
            if one.gap_km(asperities[j]) < -EDGE_KM:
                raise InputError(f"Asperities {j + 1} and {i + 1} overlap. Move them apart.")
    if (share := sum(one.area_km2 for one in asperities) / fault.area_km2) > 0.49:
        raise InputError(
            f"The asperities cover {share:.0%} of the fault. With twice the mean slip they would hold all "
            "its moment, and leave none for the background. Keep them under 45% (22% is usual), or give "
            "`patches`."
        )
    return share * fault.area_km2
