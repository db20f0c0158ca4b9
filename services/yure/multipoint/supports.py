"""The supports of a structure: where each is, what it stands on, and the spectrum that it must have."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from yure.errors import InputError
from yure.matching.record import RecordMatch, match_record
from yure.multipoint.coherency import Coherency
from yure.multipoint.field import DEFAULT_COHERENCY, WaveField
from yure.multipoint.grounds import Ground, Grounds
from yure.multipoint.spectra import Spectrum, compatible_spectrum
from yure.record import Record
from yure.site.profile import SoilProfile
from yure.site.response.column import ColumnMethod
from yure.targets.spectrum import TargetSpectrum


@dataclass(frozen=True, eq=False)
class SupportTarget:
    """A response spectrum that a support's horizontals are matched to.

    Args:
        spectrum: The target.
        period_range_s: The periods that must fit. By default, as much of 0.1-5 s as it covers.
        on_bedrock: Whether it is met under the support's ground, and not at its surface.
    """

    spectrum: TargetSpectrum
    period_range_s: tuple[float, float] | None = None
    on_bedrock: bool = False

    @property
    def range_s(self) -> tuple[float, float]:
        return self.period_range_s or self.spectrum.default_range_s

    def power_spectrum(self, strong_s: float) -> Spectrum:
        """One whose motions need little matching."""
        periods_s = np.geomspace(*self.range_s, 60)
        return compatible_spectrum(periods_s, self.spectrum(periods_s), self.spectrum.damping, strong_s)

    def matched(self, record: Record, vertical_ratio: float | None) -> RecordMatch:
        """The vertical is matched to that share of the target; with None, it is left as it is."""
        upright = self.spectrum.scaled(vertical_ratio) if vertical_ratio and record.vertical else None
        match = match_record(
            record, self.spectrum, self.range_s, vertical=upright or "keep", correct_baseline=False
        )
        # Of the seed, these are the field's own doing; and a vertical's share is as the user asked.
        warnings = [w for w in match.warnings if not w.startswith("vertical_target") and "at rest" not in w]
        return replace(match, record=replace(match.record, name=record.name), warnings=tuple(warnings))


@dataclass(frozen=True)
class Support:
    """A place where a structure meets the ground.

    Args:
        name: Such as P1. It becomes the station code of its records.
        east_m: From any origin.
        north_m: From the same origin.
        ground: A `soil_profile`, or a `SingleLayer`. With none, beside supports that have one, it is on rock.
        target: What its motion is matched to.
    """

    name: str
    east_m: float = 0.0
    north_m: float = 0.0
    _: KW_ONLY
    ground: Ground = None
    target: SupportTarget | None = None

    @property
    def is_matched_below(self) -> bool:
        return bool(self.ground and self.target and self.target.on_bedrock)


@dataclass(frozen=True, eq=False)
class SupportLayout:
    """A structure's supports, and the wave that crosses them.

    Args:
        supports: In order along the structure.
        apparent_velocity_m_s: The wave's speed along the ground.
        propagation_azimuth_deg: Where it goes, clockwise from north; by default from first support to last.
        coherency: A model, or the `coherency` that `analyse_array` fitted. By default `RoundedCoherency`,
            but Harichandran and Vanmarcke's for the autoregression.
        column_method: For supports that have a profile; equivalent-linear by default.
    """

    supports: Sequence[Support]
    _: KW_ONLY
    apparent_velocity_m_s: float
    propagation_azimuth_deg: float | None = None
    coherency: Coherency = DEFAULT_COHERENCY
    column_method: ColumnMethod | None = None

    def __post_init__(self) -> None:
        if not self.supports or len({name.casefold() for name in self.names}) < len(self.supports):
            raise InputError("Give one support or more, each with its own name.")

    @property
    def differ_in_ground(self) -> bool:
        return len({support.ground for support in self.supports}) > 1

    def grounds(self, time_step_s: float) -> Grounds:
        return Grounds(
            [one.ground for one in self.supports], self.column_method or ColumnMethod(), time_step_s
        )

    @property
    def names(self) -> list[str]:
        return [support.name for support in self.supports]

    @cached_property
    def field(self) -> WaveField:
        first, last, azimuth_deg = self.supports[0], self.supports[-1], self.propagation_azimuth_deg
        along_deg = math.degrees(math.atan2(last.east_m - first.east_m, last.north_m - first.north_m)) % 360
        return WaveField(
            positions_m=[(support.east_m, support.north_m) for support in self.supports],
            apparent_velocity_m_s=self.apparent_velocity_m_s,
            propagation_azimuth_deg=along_deg if azimuth_deg is None else azimuth_deg,
            coherency=self.coherency,
        )

    def warnings(self) -> list[str]:
        warnings = []
        nearest_m, farthest_m = getattr(self.coherency, "distance_range_m", (0, math.inf))
        apart_m = self.field.distances_m[self.field.distances_m > 0]
        if len(self.supports) > 1 and not apart_m.size:
            warnings.append(
                "All the supports are at one place, so no wave passes them. Give east_m and north_m."
            )
        if ((apart_m < nearest_m / 2) | (apart_m > 2 * farthest_m)).any():
            warnings.append(
                f"The coherency was fitted between {nearest_m:,.0f} and {farthest_m:,.0f} m, and is "
                f"extrapolated to supports {apart_m.min():,.0f} to {apart_m.max():,.0f} m apart."
            )
        for target in dict.fromkeys(support.target for support in self.supports):
            warnings += target.spectrum.range_warnings(target.range_s) if target else []
        for one in self.supports:
            if one.target and one.is_matched_below and one.target.spectrum.ground_level == "surface":
                warnings.append(
                    f"{one.target.spectrum.name} is a spectrum for the ground's surface, and was put under "
                    "the supports' own ground, so the ground is counted twice. Use a spectrum for bedrock, "
                    "such as Notification 1461's."
                )
        columns = [one for one in self.supports if isinstance(one.ground, SoilProfile) and one.target]
        if undone := [one.name for one in columns if not one.is_matched_below]:
            warnings.append(
                f"The ground at {', '.join(undone[:10])} is counted twice, as a column and in a target "
                "for the surface. Matching undoes what the column amplifies, and only its lag is left. Give "
                "one of the two, or a target for bedrock."
            )
        return warnings
