"""What a site does to the waves: one complex factor H(f) for each horizontal component."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files

import numpy as np

from yure.attenuation.published.inputs import LIMITS, TYPES
from yure.attenuation.published.model import coefficient_table
from yure.attenuation.published.morikawa_fujiwara_2013 import MORIKAWA_FUJIWARA_2013, site_level
from yure.errors import InputError
from yure.finite_fault.recorded import GreensFunction, RecordedWave
from yure.parameters import fold
from yure.record import Floats, GroundLevel, Record
from yure.source.patches import SourceModel
from yure.table import Table

# The sum grows less with magnitude than Morikawa and Fujiwara's median. By type: the magnitudes between which
# the shortfall builds up, and its final ln at these frequencies. Fitted to that model, and to no record.
_LARGE_HZ = (0.1, 0.2, 0.33, 0.5, 1, 2, 10)
_LARGE = {
    "crustal":   ((7.0, 7.5),  (0, 0,     0.2, 0.3, 0.4, 0.32, 0.26)),
    "interface": ((7.0, 8.25), (0, -0.45, 0,   0.28, 0.52, 0.46, 0.44)),
}  # fmt: skip


def ground_level_of(vs30_m_s: float | None) -> GroundLevel | None:
    """Whether a motion on such ground has soil in it already, where that is plain."""
    if vs30_m_s is None or 300 <= vs30_m_s < 400:
        return None
    return "surface" if vs30_m_s < 300 else "bedrock"


@cache
def _generic_table() -> Floats:
    """Rows of frequency, and of a curve for each type. It is a calibration, not a soil profile."""
    text = (files(__package__) / "generic-amplification.csv").read_text()
    return np.loadtxt(text.splitlines()[1:], delimiter=",").T


@cache
def _site_terms() -> tuple[Floats, dict[str, Floats]]:
    """Morikawa and Fujiwara's frequencies, ascending, and their coefficients at each."""
    periods_s = MORIKAWA_FUJIWARA_2013.periods_s[::-1]
    rows = [coefficient_table(MORIKAWA_FUJIWARA_2013.name)[f"{period_s:g}"] for period_s in periods_s]
    return 1 / np.array(periods_s), {name: np.array([row[name] for row in rows]) for name in rows[0]}


@dataclass(frozen=True, kw_only=True, eq=False)
class _Phased:
    phase_from: Record | None = None

    @cached_property
    def wave(self) -> RecordedWave | None:
        return RecordedWave(self.phase_from) if self.phase_from else None

    def warnings(self, source: SourceModel) -> Iterator[str]:
        if self.phase_from and (self.phase_from.event.magnitude or 0) > 6.5:
            yield (
                f"The phase is that of {self.phase_from.name}, a large earthquake, whose own long rupture is "
                "then added to the scenario's. Prefer a record of M 4.5 to 6."
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class GenericGround(_Phased):
    """Ground known by its stiffness alone, calibrated so that motions have Morikawa and Fujiwara's level.

    Args:
        vs30_m_s: The mean shear-wave speed of the top 30 m. For the outcrop motion under a soil column, give
            the speed of its bedrock.
        d1400_m: The depth at which the speed reaches 1,400 m/s.
        phase_from: A small earthquake's record at the site, whose phase is used in place of shaped noise.
    """

    vs30_m_s: float = 350.0
    d1400_m: float = 300.0

    def __post_init__(self) -> None:
        for name in ("vs30_m_s", "d1400_m"):
            if not (low := LIMITS[name][0]) <= getattr(self, name) <= (high := LIMITS[name][1]):
                raise InputError(f"{name} is from {low} to {high}, not {getattr(self, name):g}.")

    def gain(self, frequency_hz: Floats, source: SourceModel) -> Floats:
        table, (terms_hz, terms), logs = (
            _generic_table(),
            _site_terms(),
            np.log(np.maximum(frequency_hz, 1e-9)),
        )
        level = np.interp(logs, np.log(table[0]), np.log(table[1 + TYPES.index(source.earthquake_type)]))
        level -= 3 * np.maximum(logs - np.log(table[0, -1]), 0)
        level += np.log(10) * np.interp(
            logs, np.log(terms_hz), site_level(terms, self.vs30_m_s, self.d1400_m)
        )
        if source.earthquake_type in _LARGE:
            magnitudes, shortfall = _LARGE[source.earthquake_type]
            share = np.interp(source.moment_magnitude, magnitudes, [0, 1])
            level += share * np.interp(logs, np.log(_LARGE_HZ), shortfall)
        return math.sqrt(source.medium.density_g_cm3 * source.medium.vs_km_s / 7.8) * np.exp(level)

    def warnings(self, source: SourceModel) -> Iterator[str]:
        yield from super().warnings(source)
        highest = {"crustal": 7.5, "interface": 9.0, "intraslab": 8.0}[source.earthquake_type]
        if not 5.45 <= source.moment_magnitude <= highest + 0.05:
            yield (
                f"The generic ground is calibrated on {source.earthquake_type} earthquakes of Mw 5.5 to "
                f"{highest:g}, and this is {source.moment_magnitude:.3g}. See how the spectra stand beside "
                "the model's."
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class AmplifiedGround(_Phased):
    """Ground with an amplification of its own, as in the design standard for Japan's ports.

    Args:
        frequency_hz: Ascending. Below the first the amplification is held; above the last it falls as 1/f².
        amplification: Of Fourier amplitude, from the seismic bedrock to the level wanted.
        phase_from: A small earthquake's record at the site, whose phase is used in place of shaped noise.
    """

    frequency_hz: Sequence[float]
    amplification: Sequence[float]

    def __post_init__(self) -> None:
        hz, factors = (
            np.array(self.frequency_hz, dtype=np.float64),
            np.array(self.amplification, dtype=np.float64),
        )
        if hz.ndim != 1 or hz.shape != factors.shape or hz.size < 2:
            raise InputError("An amplification needs two frequencies or more, and one value for each.")
        if not (
            np.isfinite([hz, factors]).all() and hz[0] > 0 and (np.diff(hz) > 0).all() and factors.min() > 0
        ):
            raise InputError(
                "An amplification needs frequencies that ascend from above zero, and values above zero."
            )

    @classmethod
    def from_pairs(
        cls, pairs: Sequence[Sequence[float]], phase_from: Record | None = None
    ) -> "AmplifiedGround":
        frequency_hz, amplification = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        return cls(frequency_hz=frequency_hz, amplification=amplification, phase_from=phase_from)

    @classmethod
    def from_table(cls, table: Table, phase_from: Record | None = None) -> "AmplifiedGround":
        """Of two columns: frequency in Hz, or period in s if its heading says so, and the factor."""
        numeric = {
            name: cells
            for name, cells in table.columns.items()
            if any(isinstance(x, float | int) for x in cells)
        }
        if len(numeric) != 2:
            raise InputError(
                f"Table {table.name} has {len(numeric)} columns of numbers. An amplification has two: "
                "frequency in Hz, and the factor."
            )
        along, factor = sorted(
            numeric, key=lambda name: not re.search("freq|hz|周波数|振動数|period|周期", fold(name))
        )
        rows = [row for row in zip(numeric[along], numeric[factor], strict=True) if row != (None, None)]
        if wrong := [row for row in rows if not all(isinstance(x, float | int) for x in row)]:
            raise InputError(f"Table {table.name} has a row that is not two numbers: {wrong[0]}.")
        values = np.array([row for row in rows if row[0] != 0], dtype=np.float64).reshape(-1, 2)
        if re.search(r"period|周期|^t\b|sec|\(s\)", fold(along)):
            values[:, 0] = 1 / values[:, 0]
        return cls.from_pairs(sorted(values.tolist()), phase_from)

    def gain(self, frequency_hz: Floats, source: SourceModel) -> Floats:
        logs, known = np.log(np.maximum(frequency_hz, 1e-9)), np.log(self.frequency_hz)
        return np.exp(
            np.interp(logs, known, np.log(self.amplification)) - 2 * np.maximum(logs - known[-1], 0)
        )

    def warnings(self, source: SourceModel) -> Iterator[str]:
        yield from super().warnings(source)
        if self.frequency_hz[0] > 0.5 or self.frequency_hz[-1] < 8:
            yield (
                f"The amplification covers only {self.frequency_hz[0]:g} to {self.frequency_hz[-1]:g} Hz. It "
                "is held below that and fades above it: give it from 0.2 to 10 Hz, and by frequency, not "
                "period."
            )


Ground = GenericGround | AmplifiedGround | GreensFunction
