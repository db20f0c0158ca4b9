"""Simulated motions against the recordings of the earthquake that they simulate."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from yure.errors import InputError, require_choice
from yure.measures.directions import Horizontal, combined
from yure.record import Floats, Record
from yure.selection.comparison import ComparedMotion, Comparison, LogResiduals, compared_periods_s, measured
from yure.sensors import station_key

_PEAKS = ("pga", "pgv", "duration")


def compare_with_recordings(
    records: Iterable[Record],
    recordings: Iterable[Record],
    period_range_s: tuple[float, float] = (0.1, 5.0),
    *,
    component: Horizontal = "geometric_mean",
    damping: float = 0.05,
) -> Comparison:
    """How well simulated motions fit an earthquake's recordings: ln(recorded / simulated) by period.

    A station's realisations are averaged first, so that each station counts once. The mean, its 90% interval
    and the deviation are then over the stations. See Goulet and others (2015), The SCEC Broadband Platform
    validation exercise: methodology for code validation in the context of seismic-hazard analyses.

    Args:
        records: The simulated motions, each at a site that is named by its station's code.
        recordings: Of one earthquake. A motion is paired with its station's, at the surface or in a borehole.
        period_range_s: Of the pseudo-acceleration spectra.
        component: How the horizontals are combined.
        damping: A share of critical.

    Returns:
        `motions`; `residuals` at `periods_s`; `peak_residuals` of PGA, PGV and duration; and `warnings`.
    """
    require_choice("component", component, Horizontal)
    periods, warnings = compared_periods_s(period_range_s), []
    recorded: dict[tuple[str, bool], list[ComparedMotion]] = {}
    for recording in recordings:
        try:
            if recording.sensor != "structure":
                found = measured(recording, periods, damping, "psa", component)
                recorded.setdefault(_place(recording), []).extend(found)
        except InputError as error:
            warnings.append(f"Left out the recording {error}")
    stations: dict[tuple[str, bool], list[ComparedMotion]] = {}
    unpaired = []
    for record in records:
        if not (pairs := recorded.get(_place(record))):
            unpaired.append(record.station.code or record.name)
            continue
        if len(pairs) > 1:
            raise InputError(
                f"{record.name} could be paired with {pairs[0].name} or {pairs[1].name}. "
                "Narrow the recordings to one earthquake, and to one sensor at each station."
            )
        [one], [pair] = measured(record, periods, damping, "psa", component), pairs
        residuals = dict(zip(_PEAKS, (_log_peaks(pair) - _log_peaks(one)).tolist(), strict=True))
        one = replace(
            one, reference_gal=pair.spectrum_gal, recording_id=pair.record_id, ln_residuals=residuals
        )
        stations.setdefault(_place(record), []).append(replace(one, distance_km=pair.distance_km))
    lacking = list(dict.fromkeys(unpaired))
    listed = ", ".join(lacking[:5]) + " and more" * (len(lacking) > 5)
    if not stations:
        raise InputError(f"No recording is from {listed}. Name each simulated site by its station's code.")
    if lacking:
        warnings.append(f"Left out {len(lacking)} of the sites, which have no recording: {listed}.")
    groups = list(stations.values())
    rows = np.array([np.mean([-np.log(one.ratio) for one in group], axis=0) for group in groups])
    peaks = {
        p: np.array([np.mean([one.ln_residuals[p] for one in group]) for group in groups]) for p in _PEAKS
    }
    return Comparison(
        motions=[one for group in groups for one in group],
        periods_s=periods,
        component=component,
        mean_ratio=np.exp(-rows.mean(axis=0)),
        residuals=LogResiduals.of(rows),
        peak_residuals={name: LogResiduals.of(values) for name, values in peaks.items()},
        warnings=warnings,
    )


def _place(record: Record) -> tuple[str, bool]:
    buried = record.sensor == "borehole" or (record.wave_type == "within" and bool(record.depth_m))
    return station_key(record), buried


def _log_peaks(one: ComparedMotion) -> Floats:
    return np.log([one.pga_gal, one.pgv_cm_s, combined(one.significant_duration_s, "geometric_mean")])
