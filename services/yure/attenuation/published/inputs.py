"""A scenario as the published models take it: checked, and completed by the usual values."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yure.errors import InputError, require_choice
from yure.record import EarthquakeType, Floats
from yure.source.scaling import SETTINGS

VolcanicFront = Literal["northeast", "southwest"]
Scatter = Literal["paper", "national_maps"]

TYPES = get_args(EarthquakeType)
CRUSTAL, INTERFACE, INTRASLAB = range(3)
ALWAYS = ("magnitude", "distance_km", "earthquake_type", "depth_km", "vs30_m_s")  # every model takes these
USUAL = {"vs30_m_s": 350.0, "d1400_m": 300.0, "rake_deg": 0.0}
VS30_OF_CLASS_M_S = {1: 600.0, 2: 300.0, 3: 170.0}  # ours, from the ground periods of the road-bridge classes
USUAL_DEPTHS_KM = np.array([SETTINGS[name].depth_km for name in TYPES], dtype=np.float64)
LIMITS = {
    "magnitude": (0, 10),
    "distance_km": (0, 20_000),
    "depth_km": (-10, 800),
    "vs30_m_s": (30, 5000),
    "d1400_m": (0, 20_000),
    "rake_deg": (-360, 360),
    "volcanic_front_km": (-2000, 2000),
}
_DEEPEST_CRUSTAL_KM = 35


@dataclass(frozen=True, kw_only=True, eq=False)
class Inputs:
    """Each array has one value, or one for each of `count` scenarios."""

    count: int
    magnitude: Floats  # moment
    distance_km: Floats  # to the fault
    earthquake_type: NDArray[np.intp]  # its place in TYPES
    depth_km: Floats
    vs30_m_s: Floats
    d1400_m: Floats
    rake_deg: Floats
    volcanic_front: VolcanicFront | None
    volcanic_front_km: Floats
    philippine_sea_slab: bool
    scatter: Scatter

    def by_type(self, coefficients: Mapping[str, float], prefix: str) -> Floats:
        """The coefficient named `prefix_type`, for each scenario's type."""
        return np.array([coefficients[f"{prefix}_{name}"] for name in TYPES])[self.earthquake_type]


def complete_inputs(
    scenario: Mapping[str, ArrayLike], variables: Sequence[str], defaults: Mapping[str, float]
) -> tuple[Inputs, dict[str, float | str], list[str]]:
    """The inputs, the values among them that were assumed, and warnings of those that matter most."""
    given: dict[str, Any] = {name: scenario[name] for name in variables if scenario.get(name) is not None}
    if lacking := [name for name in ("magnitude", "distance_km") if name not in given]:
        raise InputError(f"The model needs a value for {', '.join(lacking)}.")
    numbers = {name: _numbers(name, given[name], defaults) for name in LIMITS if name in given}
    types = type_numbers(given.get("earthquake_type", "crustal"))
    usual = {**USUAL, **defaults}
    assumed: dict[str, float | str] = {
        name: value
        for name, value in usual.items()
        if name in variables and name not in given and value == value
    }
    warnings = []
    if "earthquake_type" not in given:
        assumed["earthquake_type"] = "crustal"
        warnings.append(
            "No earthquake_type is given, so the earthquake is taken as crustal. One in the slab shakes two "
            "to three times as hard."
        )
    front, scatter = given.get("volcanic_front"), given.get("scatter", "paper")
    if "depth_km" not in given:
        numbers["depth_km"] = USUAL_DEPTHS_KM[types]
        if types.size == 1 and (front or "volcanic_front" not in variables):  # else the depth has no effect
            assumed["depth_km"] = float(numbers["depth_km"][0])
    require_choice("scatter", scatter, Scatter)
    if front is not None:
        require_choice("volcanic_front", front, VolcanicFront)
    if (front is None) != ("volcanic_front_km" not in given):
        raise InputError("Give both volcanic_front and volcanic_front_km, or neither.")
    sizes = {array.size for array in (types, *numbers.values())} - {1}
    if len(sizes) > 1 or 0 in sizes:
        raise InputError("A scenario's arrays must have one length, and cannot be empty.")
    filled = {
        name: np.array([value]) for name, value in {**usual, "volcanic_front_km": 0.0}.items()
    } | numbers
    inputs = Inputs(
        count=max(sizes, default=1),
        earthquake_type=types,
        volcanic_front=front,
        philippine_sea_slab=bool(given.get("philippine_sea_slab")),
        scatter=scatter,
        **filled,
    )
    return inputs, assumed, warnings


def _numbers(name: str, given: ArrayLike, defaults: Mapping[str, float]) -> Floats:
    values, (low, high) = np.ravel(np.asarray(given, dtype=np.float64)), LIMITS[name]
    wrong = ~((values >= low) & (values <= high))
    if math.isnan(defaults.get(name, 0)):  # this model can do without it
        wrong &= ~np.isnan(values)
    if wrong.any():
        raise InputError(f"{name} is from {low} to {high}, not {values[wrong][0]:g}.")
    return values


def type_numbers(words: ArrayLike) -> NDArray[np.intp]:
    names = np.ravel(np.asarray(words, dtype=np.str_))
    numbers = np.select([names == name for name in TYPES], range(len(TYPES)), -1)
    for wrong in names[numbers < 0][:1].tolist():
        require_choice("earthquake_type", wrong, EarthquakeType)
    return numbers


def unlikely_warnings(inputs: Inputs) -> Iterator[str]:
    """Of a scenario that cannot be, where a model still gives a number."""
    width_km = 10 ** (inputs.magnitude / 2 - 2)  # of a square fault
    in_slab_km = SETTINGS["intraslab"].shallowest_km * (inputs.earthquake_type == INTRASLAB)
    distance_km, least_km = np.broadcast_arrays(
        inputs.distance_km, np.maximum(inputs.depth_km - width_km, in_slab_km)
    )
    if (near := distance_km < least_km).any():
        yield (
            f"No site can be {distance_km[near][0]:.3g} km from a fault this deep, whose top is at about "
            f"{least_km[near][0]:.0f} km or more, so the motion is overstated. Give the distance to the "
            "fault itself, not to its epicentre."
        )
    if ((inputs.earthquake_type == CRUSTAL) & (inputs.depth_km > _DEEPEST_CRUSTAL_KM)).any():
        yield (
            f"An earthquake deeper than {_DEEPEST_CRUSTAL_KM} km is taken as crustal. Give earthquake_type "
            "as interface or intraslab."
        )
