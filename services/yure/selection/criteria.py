"""What a set is chosen from, and within what limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast, get_args

import numpy as np
from numpy.typing import NDArray

from yure.errors import InputError, require_choice
from yure.measures.directions import Horizontal
from yure.record import Floats
from yure.targets.spectrum import TargetSpectrum

Mask = NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True, eq=False)
class Candidates:
    """Arrays have a value for each candidate, and NaN where it is not known."""

    periods_s: Floats
    spectra_gal: Floats  # candidates by periods
    magnitude: Floats
    distance_km: Floats
    duration_s: Floats
    events: Sequence[str | None]
    unfit: dict[str, Mask]  # those that cannot be used whatever the limits, by what is the matter with them


@dataclass(frozen=True, kw_only=True)
class SelectionCriteria:
    """How many motions to choose, and within what limits. A range includes its ends.

    Attributes:
        count: The size of the set.
        period_range_s: Where the spectra must fit. By default, as much of 0.1-5 s as the target covers.
        component: How the horizontals are combined. By default as in a model target, else `geometric_mean`.
        scale_range: The least and the greatest scale factor. Equal ends fix it: (1, 1) leaves all unscaled.
        magnitude_range: Moment magnitude where it is known.
        distance_range_km: Epicentral for records; as in its column for a flatfile.
        duration_range_s: From 5% to 95% of the Arias intensity.
        most_from_one_event: So that no one earthquake decides the set.
        match_scatter: For a target with scatter, choose a set that has it too, and not simply the nearest.
    """

    count: int = 3
    period_range_s: tuple[float, float] | None = None
    component: Horizontal | None = None
    scale_range: tuple[float, float] = (0.25, 4.0)
    magnitude_range: tuple[float, float] | None = None
    distance_range_km: tuple[float, float] | None = None
    duration_range_s: tuple[float, float] | None = None
    most_from_one_event: int | None = None
    match_scatter: bool = True

    def __post_init__(self) -> None:
        if self.component is not None:
            require_choice("component", self.component, Horizontal)
        if self.count < 1 or self.scale_range[0] <= 0 or self.most_from_one_event == 0:
            raise InputError("count, scale_range and most_from_one_event must be above zero.")
        for name, ends in vars(self).items():
            if "_range" in name and ends and not ends[0] <= ends[1]:
                raise InputError(f"{name} has its lower end first, and its higher second.")


def beyond_limits(
    candidates: Candidates, criteria: SelectionCriteria, factors: Floats
) -> Iterator[tuple[str, Mask]]:
    """The candidates that each limit removes, with words that follow their count."""
    for limit, noun, values in (
        ("magnitude_range", "magnitude", candidates.magnitude),
        ("distance_range_km", "distance", candidates.distance_km),
        ("duration_range_s", "duration", candidates.duration_s),
    ):
        if ends := getattr(criteria, limit):
            yield f"with no {noun} for {limit} to judge", np.isnan(values)
            yield f"outside {limit}", (values < ends[0]) | (values > ends[1])
    if criteria.most_from_one_event:
        yield (
            "with no earthquake for most_from_one_event to count",
            np.array([not e for e in candidates.events]),
        )
    yield "too strong for scale_range", factors < criteria.scale_range[0]
    yield "too weak for scale_range", factors > criteria.scale_range[1]


def component_of(target: TargetSpectrum, asked: Horizontal | None = None) -> Horizontal:
    """A model's own, where it has one."""
    if target.vertical:
        raise InputError(f"{target.name} is a vertical spectrum, and a set is judged by its horizontals.")
    own = target.component if target.component in get_args(Horizontal) else "geometric_mean"
    return asked or cast(Horizontal, own)
