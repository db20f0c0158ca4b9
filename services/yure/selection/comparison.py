"""What comparing a set gives, whether with a target or with recordings."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import scipy

from yure.errors import InputError, require_choice
from yure.measures.directions import (
    combined,
    directional_peaks,
    horizontal_correlation,
    horizontal_durations_s,
    horizontal_spectra,
)
from yure.record import Floats, Record
from yure.signal.integration import RAW_LOW_CUT_HZ
from yure.signal.oscillator import Response

# Ordered as attenuation's `Combination`, since `typing` caches equal choices in the order that it met first.
Compared = Literal["each", "larger", "geometric_mean", "rotd50", "rotd100"]


@dataclass(frozen=True, kw_only=True, eq=False)
class ComparedMotion:
    record_id: str
    name: str
    station: str | None
    distance_km: float | None
    spectrum_gal: Floats
    pga_gal: float
    pgv_cm_s: float
    significant_duration_s: dict[str, float]
    correlation: float | None
    reference_gal: Floats = field(default_factory=lambda: np.zeros(0))  # the target, or the recording's
    recording_id: str | None = None
    ln_residuals: dict[str, float] = field(default_factory=dict)  # ln(recorded / simulated) of PGA and so on

    @property
    def ratio(self) -> Floats:
        return self.spectrum_gal / self.reference_gal


@dataclass(frozen=True, kw_only=True)
class LimitCheck:
    limit: str  # a field of SetLimits
    allowed: float
    found: float
    where: str  # the motion and the period that decide it
    passed: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class LogResiduals:
    """ln(reference / motion) over the stations, or over the motions. With one of them it has no spread."""

    mean: Floats
    sigma: Floats | None
    confidence: Floats | None  # half the width of the mean's 90% interval

    @classmethod
    def of(cls, rows: Floats) -> "LogResiduals":
        if (count := len(rows)) < 2:
            return cls(mean=rows[0], sigma=None, confidence=None)
        sigma, student = rows.std(axis=0, ddof=1), scipy.special.stdtrit(count - 1, 0.95)
        return cls(mean=rows.mean(axis=0), sigma=sigma, confidence=student * sigma / count**0.5)


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    motions: list[ComparedMotion]
    periods_s: Floats
    component: Compared
    mean_ratio: Floats
    residuals: LogResiduals  # by period
    peak_residuals: dict[str, LogResiduals] = field(default_factory=dict)  # against recordings
    checks: list[LimitCheck] = field(default_factory=list)
    warnings: list[str]

    @property
    def passed(self) -> bool | None:
        """None if no limit was stated."""
        return all(check.passed for check in self.checks) if self.checks else None


def compared_periods_s(range_s: tuple[float, float]) -> Floats:
    if not 0 < range_s[0] < range_s[1] < np.inf:
        raise InputError("A period range is two positive periods, the shorter first.")
    return np.geomspace(*range_s, max(200, round(110 * np.log10(range_s[1] / range_s[0]))))


def measured(
    record: Record, periods_s: Floats, damping: float, response: Response, component: Compared
) -> list[ComparedMotion]:
    """One that cannot be measured is refused: a set that lost a motion in silence might pass."""
    require_choice("component", component, Compared)
    try:
        spectra, durations = (
            horizontal_spectra(record, periods_s, damping, response),
            horizontal_durations_s(record),
        )
        pga, pgv, _ = directional_peaks(record, RAW_LOW_CUT_HZ if record.raw else None)
        how = "larger" if component == "each" else component
        whole = ComparedMotion(
            record_id=record.id,
            name=record.name,
            station=record.station.code,
            distance_km=record.distance_km,
            spectrum_gal=combined(spectra, how),
            pga_gal=float(combined(pga, how)),
            pgv_cm_s=float(combined(pgv, how)),
            significant_duration_s=durations,
            correlation=horizontal_correlation(record),
        )
    except InputError as error:
        raise InputError(f"{record.name}: {error}") from None
    if component != "each":
        return [whole]
    return [
        replace(
            whole,
            name=f"{record.name} {n}",
            spectrum_gal=spectra[n],
            pga_gal=pga[n],
            pgv_cm_s=pgv[n],
            significant_duration_s={n: s},
        )
        for n, s in durations.items()
    ]
