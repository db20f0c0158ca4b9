"""What a published model needs of each row of some observations, and what stands in where a row lacks it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from yure.attenuation.observed.observations import Dropped, Observations
from yure.attenuation.published.inputs import LIMITS, USUAL, USUAL_DEPTHS_KM, VS30_OF_CLASS_M_S, type_numbers
from yure.errors import InputError
from yure.parameters import fold
from yure.record import Floats
from yure.source.rectangle import fault_distances_km

_OTHER_WORDS = {"inslab": "intraslab", "in-slab": "intraslab", "slab": "intraslab", "interplate": "interface"}
_OPTIONS = ("volcanic_front", "philippine_sea_slab", "scatter")


def row_inputs(
    observations: Observations,
    variables: Sequence[str],
    given: Mapping[str, Any],
    defaults: Mapping[str, float],
    depth_is_of_centre: bool,
) -> tuple[Observations, list[Dropped], dict[str, Any], list[str]]:
    """The usable rows, those left out, their scenario, and a warning of each thing that stands in."""
    columns, count = observations.variables, len(observations)
    events = observations.labels("event")
    if (
        events is not None
        and len(set(events.tolist()) - {""}) > 1
        and given.keys() & {"moment_magnitude", "fault"}
    ):
        raise InputError(
            "The data are of several earthquakes, so one moment_magnitude or fault cannot serve them. Give "
            "each its own at import, or in the table's columns."
        )
    stand_ins: dict[str, Any] = {}

    def own(name: str) -> Floats:
        values = columns.numbers(name) if name in columns else np.full(count, np.nan)
        return np.where(np.isnan(values), given.get(name, np.nan), values)

    def filled(values: Floats, other: Floats | float, words: str | None = None) -> Floats:
        if words:
            stand_ins[words] = np.isnan(values) & ~np.isnan(other)
        return np.where(np.isnan(values), other, values)

    of_records = observations.records is not None
    remedy = "Give it at import, or to this step." if of_records else "Name its column in `columns`."
    scale = "The header's magnitude, JMA's in Japan," if of_records else "`magnitude`"
    magnitude = filled(
        own("moment_magnitude"), own("magnitude"), f"{scale} stands in for moment_magnitude in {{}}. {remedy}"
    )

    distance_km, focus_km, centre_km = own("rupture_distance_km"), own("depth_km"), own("fault_depth_km")
    if fault := given.get("fault"):
        if not ("station_latitude_deg" in columns and "station_longitude_deg" in columns):
            raise InputError(
                "Distances to `fault` need station_latitude_deg and station_longitude_deg in `columns`."
            )
        found_km = fault_distances_km(fault, own("station_latitude_deg"), own("station_longitude_deg"))[0]
        distance_km = filled(distance_km, found_km)
        centre_km = filled(centre_km, float(np.mean([plane.centre_depth_km for plane in fault])))
    depth_km = filled(centre_km, focus_km) if depth_is_of_centre else filled(focus_km, centre_km)

    words = columns.labels("earthquake_type") if "earthquake_type" in columns else np.full(count, "")
    distinct, codes = np.unique(words, return_inverse=True)
    known = [
        _OTHER_WORDS.get(fold(word), fold(word)) or given.get("earthquake_type", "") for word in distinct
    ]
    types = np.array([word or "crustal" for word in known])[codes]
    stand_ins[f"No earthquake_type is known in {{}}, so it is taken as crustal. {remedy}"] = np.equal(
        known, ""
    )[codes]
    assumed = f"No depth_km is known in {{}}, so the usual one for the type is taken. {remedy}"
    depth_km = filled(
        depth_km, USUAL_DEPTHS_KM[type_numbers(types)], None if "volcanic_front" in variables else assumed
    )

    if of_records or "great_circle_km" in columns.roles.get("distance_km", ""):
        other_km = np.hypot(own("distance_km"), depth_km)
        how = (
            "The distance to the hypocentre stands in for that to the fault in {}, and near a large fault is "
            "too long. Give the earthquake's `fault`."
        )
    else:
        other_km = own("distance_km")
        how = "`distance_km` is taken as that to the fault in {}. If it is, name it rupture_distance_km."
    distance_km = filled(distance_km, other_km, how)

    usual = {**USUAL, **defaults}
    of_class = np.array([np.nan, *VS30_OF_CLASS_M_S.values()])[observations.ground_classes()]
    vs30 = filled(own("vs30_m_s"), of_class, "The ground class's usual Vs30 stands in for vs30_m_s in {}.")
    lacking = f"No vs30_m_s is known in {{}}, so {usual['vs30_m_s']:g} m/s is taken. {remedy}"
    numbers = {
        "magnitude": magnitude,
        "distance_km": distance_km,
        "depth_km": depth_km,
        "vs30_m_s": filled(vs30, usual["vs30_m_s"], lacking),
        **{name: filled(own(name), usual[name]) for name in ("d1400_m", "rake_deg") if name in variables},
    }
    if given.get("volcanic_front") and "volcanic_front" in variables:
        numbers["volcanic_front_km"] = own("volcanic_front_km")

    faults = dict(observations.faults)
    for name, values in numbers.items():
        low, high = LIMITS[name]
        faults[f"{name} is not between {low} and {high}"] = (values < low) | (values > high)
        if name not in usual:
            faults[f"{name} is not known"] = np.isnan(values)
    used, dropped = replace(observations, faults=faults).screened([], [], {})
    kept = np.searchsorted(columns.index, used.variables.index)
    scenario = {name: values[kept] for name, values in (numbers | {"earthquake_type": types}).items()}
    counts = {words: np.count_nonzero(rows[kept]) for words, rows in stand_ins.items()}
    warnings = [
        words.format("every row" if n == kept.size else f"{n} of {kept.size} rows")
        for words, n in counts.items()
        if n
    ]
    return used, dropped, scenario | {name: given[name] for name in _OPTIONS if name in given}, warnings
