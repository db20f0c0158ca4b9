"""The supports of a structure: where each is, what it stands on, and the spectrum that it must have."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from yure.matching.record import RecordMatch, match_record
from yure.multipoint.coherency import Coherency, HarichandranVanmarcke
from yure.multipoint.field import WaveField
from yure.multipoint.spectra import Spectrum, compatible_spectrum
from yure.record import Record
from yure.targets.spectrum import TargetSpectrum


@dataclass(frozen=True, eq=False)
class SupportTarget:
    """A response spectrum that a support's horizontals are matched to.

    Args:
        spectrum: The target.
        period_range_s: The periods that must fit. By default, as much of 0.1-5 s as it covers.
    """

    spectrum: TargetSpectrum
    period_range_s: tuple[float, float] | None = None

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
        predominant_frequency_hz: Of its ground.
        target: What its motion is matched to.
    """

    name: str
    east_m: float = 0.0
    north_m: float = 0.0
    _: KW_ONLY
    predominant_frequency_hz: float | None = None
    target: SupportTarget | None = None


@dataclass(frozen=True, eq=False)
class SupportLayout:
    """A structure's supports, and the wave that crosses them.

    Args:
        supports: In order along the structure.
        apparent_velocity_m_s: The wave's speed along the ground.
        propagation_azimuth_deg: Where it goes, clockwise from north; by default from first support to last.
        coherency: A model, or the `coherency` that `analyse_array` fitted.
    """

    supports: Sequence[Support]
    _: KW_ONLY
    apparent_velocity_m_s: float
    propagation_azimuth_deg: float | None = None
    coherency: Coherency = HarichandranVanmarcke()  # noqa: RUF009 (it is frozen)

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
        return warnings
