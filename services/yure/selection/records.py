"""Choosing among records."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import get_args

import numpy as np

from yure.attenuation.events import event_labels
from yure.errors import InputError
from yure.matching.preparation import prepare_seed
from yure.measures.directions import Horizontal, combined, horizontal_durations_s, horizontal_spectra
from yure.record import Record, RecordEntry
from yure.selection.choosing import SelectedSet, choose, scale_factors
from yure.selection.criteria import Candidates, SelectionCriteria, component_of
from yure.sensors import repeats
from yure.signal.processing import scale
from yure.targets.spectrum import TargetSpectrum

_PERIODS_S = np.array([float(f"{period:.3g}") for period in np.geomspace(0.01, 20, 133)])  # 40 a decade
_COMPONENTS: tuple[Horizontal, ...] = get_args(Horizontal)
_SUMMARY_SHAPE = len(_COMPONENTS), 1 + _PERIODS_S.size


def select_records(
    records: Sequence[Record], target: TargetSpectrum, criteria: SelectionCriteria | None = None
) -> SelectedSet:
    """The records nearest in shape to a target, each scaled to it by one factor.

    The factor makes the mean of ln(spectrum / target) zero or, for a conditional mean spectrum, meets it at
    its period. The least RMS misfit wins. For a target with scatter, records are then swapped until the set
    has that too: see Jayaram, Lin and Baker (2011), A computationally efficient ground-motion selection
    algorithm for matching a target response spectrum mean and variance.

    Args:
        records: The candidates. Those not at the ground's surface are left out, unless none is.
        target: Any target spectrum.
        criteria: How many, and the limits. By default three, scaled by 1/4 to 4.

    Returns:
        `chosen`, each with its scaled `record`, `scale_factor` and `rms_ln_misfit`; and `warnings`.
    """
    summaries = [record_summary(record, target) for record in records]
    return select_summarised(records, summaries, records.__getitem__, target, criteria or SelectionCriteria())


def summary_name(target: TargetSpectrum) -> str:
    """All of a target that `record_summary` depends on, so that one summary serves many targets."""
    return f"selection {target.response} {target.damping:g}"


def record_summary(record: Record, target: TargetSpectrum) -> bytes:
    """A record's duration and its spectrum in each component, small enough to keep. NaN where it has none."""
    rows = np.full(_SUMMARY_SHAPE, np.nan, dtype="<f4")
    with suppress(InputError):
        rows[:, 0] = np.mean(list(horizontal_durations_s(record).values()) or np.nan)
        spectra = horizontal_spectra(record, _PERIODS_S, target.damping, target.response)
        for row, component in zip(rows, _COMPONENTS, strict=True):
            with suppress(InputError):
                row[1:] = combined(spectra, component)
    return rows.tobytes()


def select_summarised(
    entries: Sequence[Record | RecordEntry],
    summaries: Sequence[bytes],
    load: Callable[[int], Record],
    target: TargetSpectrum,
    criteria: SelectionCriteria,
) -> SelectedSet:
    """`select_records`, for a caller that keeps the summaries. Only the chosen records are loaded."""
    component = component_of(target, criteria.component)
    shortest_s, longest_s = criteria.period_range_s or target.default_range_s
    rows = np.frombuffer(b"".join(summaries), "<f4").reshape(len(entries), *_SUMMARY_SHAPE)
    values = rows[:, _COMPONENTS.index(component)].astype(np.float64)
    on_surface = np.array(
        [e.sensor == "surface" and not (e.wave_type == "within" and e.depth_m) for e in entries], dtype=bool
    )
    steps, counts = np.array([(e.time_step_s, e.sample_count) for e in entries]).reshape(-1, 2).T
    candidates = Candidates(
        periods_s=_PERIODS_S,
        spectra_gal=values[:, 1:],
        magnitude=np.array(
            [e.event.moment_magnitude or e.event.magnitude for e in entries], dtype=np.float64
        ),
        distance_km=np.array([e.distance_km for e in entries], dtype=np.float64),
        duration_s=values[:, 0],
        events=event_labels([e.event for e in entries]),
        unfit={
            "not at the ground's surface": ~on_surface & on_surface.any(),
            "another version of a recording": np.isin(np.arange(len(entries)), list(repeats(entries))),
            f"with no {component}, for want of a unit or of two sound horizontals": np.isnan(values[:, 1]),
            "too coarsely sampled for period_range_s": 2 * steps > shortest_s,
            "too short for period_range_s": steps * counts < 2 * longest_s,
        },
    )
    found = choose(candidates, target, criteria, component)
    chosen, warnings = [], list(found.warnings)
    for one in found.chosen:
        source = load(one.index)
        prepared = prepare_seed(source, longest_s)
        warnings += [] if prepared.correction else prepared.warnings  # the result states a correction
        # The summaries only rank. What is handed over is measured as it is.
        gal = combined(
            horizontal_spectra(prepared.record, found.periods_s, target.damping, target.response), component
        )
        errors, factor = np.log(gal / found.target_gal), one.scale_factor
        if target.conditioning_period_s:
            factor = (
                scale_factors(errors[None], found.periods_s, target, criteria)
                .clip(*criteria.scale_range)
                .item()
            )
        record = replace(scale(prepared.record, factor)[0], name=f"{source.name} scaled", amended=False)
        chosen.append(
            replace(
                one,
                name=record.name,
                record=record if source.origin == "generated" else replace(record, origin="processed"),
                baseline_correction=prepared.correction,
                scale_factor=factor,
                spectrum_gal=factor * gal,
                rms_ln_misfit=float(np.sqrt(np.mean((errors + np.log(factor)) ** 2))),
            )
        )
    return replace(found, chosen=sorted(chosen, key=lambda one: one.rms_ln_misfit), warnings=warnings)
