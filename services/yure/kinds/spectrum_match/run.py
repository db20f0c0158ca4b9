"""The `spectrum_match` kind: motions that fit a target spectrum, and keep their seeds' phase."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import model_validator

from yure.errors import InputError
from yure.kinds.core.kind import Kind, MotionItem, Outcome, Plan, Result, Store, each_usable, motion_fields
from yure.kinds.core.splitting import OverRecords, by_records
from yure.kinds.shared.matches import match_doubts, target_doubts
from yure.kinds.shared.ranges import Range, rounded
from yure.kinds.shared.targets import Target, target_spectrum
from yure.matching import TargetSpectrum, match_spectrum, spectrum_misfit
from yure.matching.match import Match, require_range
from yure.matching.preparation import prepare_seed
from yure.measures import significant_duration_s
from yure.record import Component, Event, Floats, Record


class MatchParameters(OverRecords):
    """Change each record until its response spectrum fits a target, keeping its phase and character."""

    target: Target
    """The spectrum that each horizontal is matched to."""
    period_range_s: Range | None = None
    """The periods that must fit. By default, as much of 0.1-5 s as the target covers."""
    vertical: Literal["follow", "keep", "drop"] | None = None
    """`follow`, the default, gives it the horizontals' gain, so that V/H stays; `keep` leaves it alone."""
    vertical_target: Target | None = None
    """A spectrum to match the vertical to, in place of that."""
    scale_first: bool = False
    """Scale the whole seed to the target's level first, content outside the range and any offset included."""
    correct_baseline: bool | None = None
    """Whether to high-pass the seed first. By default, if it is a recording that does not end at rest."""

    @model_validator(mode="after")
    def _consistent(self) -> "MatchParameters":
        if self.vertical and self.vertical_target:
            raise ValueError("give vertical or vertical_target, not both")
        for target in (self.target, self.vertical_target):
            if self.period_range_s and target and (spectrum := target.written_spectrum()):
                spectrum(self.period_range_s)
        if self.period_range_s and self.period_range_s[1] > 2000 * self.period_range_s[0]:
            raise ValueError("the ends of period_range_s may differ by a factor of 2,000 at most")
        return self


class Fit(Result):
    response: Literal["sa", "psa"]
    """Whether absolute or pseudo-acceleration was matched."""
    damping: float
    """A share of critical."""
    within_tolerance: bool
    """Within 10% of the target at every period checked, and 3% in the root mean square."""
    lowest_ratio: float
    """Of the spectrum to the target, at four times as many periods as were fitted."""
    highest_ratio: float
    """The highest such ratio."""
    worst_period_s: float
    """Where the ratio is farthest from 1."""
    rms_misfit: float
    """The root mean square of the ratio less 1."""
    gain_range: tuple[float, float]
    """The smallest and the largest factor on the seed's Fourier amplitude within the range."""
    changed_range_s: tuple[float, float] | None
    """Content at periods outside this is the seed's. None if the seed fitted already, and is unchanged."""
    significant_duration_s: float
    """From 5% to 95% of the matched motion's energy."""
    seed_significant_duration_s: float
    """The same of the seed."""


class MatchItem(MotionItem):
    seed_record_id: str
    """The record that was matched."""
    station: str | None
    """The seed's station, or its support."""
    target: str
    """The target's name."""
    response: Literal["sa", "psa"]
    """Whether absolute or pseudo-acceleration was matched."""
    damping: float
    """A share of critical."""
    period_range_s: tuple[float, float]
    """The periods that had to fit."""
    within_tolerance: bool
    """Every matched component is."""
    worst_misfit: float
    """The largest departure from the target, as a share of it, in any matched component."""
    rms_misfit: float
    """Of the worst component."""
    baseline_correction: str | None
    """What was done to the seed's baseline first."""
    scale_factor: float
    """What the whole seed was multiplied by first; 1 without `scale_first`."""
    vertical: Literal["followed", "kept", "dropped", "matched"] | None
    """What became of the vertical; None if the seed has none."""
    components: dict[str, Fit]
    """How well each matched component fits."""
    periods_s: list[float]
    """200 periods across the range."""
    target_gal: list[float]
    """The target at each."""
    vertical_target_gal: list[float] | None
    """The vertical's target at each, if it has one."""


def run(parameters: MatchParameters, store: Store) -> Outcome:
    horizontal = target_spectrum(parameters.target, store)
    vertical = target_spectrum(parameters.vertical_target, store) if parameters.vertical_target else None
    range_s = parameters.period_range_s or horizontal.default_range_s
    warnings, skipped = list[str](), list[str]()
    for spectrum in filter(None, (horizontal, vertical)):
        spectrum(range_s)
        warnings += target_doubts(spectrum, range_s)
    work = partial(_matched, parameters, horizontal, vertical, range_s, warnings)
    done = list(each_usable(store, parameters.records.ids, work, skipped))
    items, records = [item for item, _ in done], [record for _, record in done]
    return Outcome(items=items, records=records, warnings=list(dict.fromkeys(warnings)), skipped=skipped)


def _matched(
    parameters: MatchParameters,
    horizontal: TargetSpectrum,
    vertical: TargetSpectrum | None,
    range_s: tuple[float, float],
    warnings: list[str],
    record: Record,
) -> tuple[MatchItem, Record]:
    step = record.time_step_s
    targets = {component.name: horizontal for component in record.horizontals}
    if vertical and record.vertical:
        targets["ud"] = vertical
    elif vertical:
        warnings.append(f"Record {record.name} has no vertical to match to vertical_target.")
    if horizontal.vertical and record.horizontals:
        warnings.append(
            "The horizontals were matched to a vertical spectrum. Is it meant as vertical_target?"
        )
    if (upright := parameters.vertical_target) and upright.code == "eurocode8" and not upright.vertical:
        warnings.append(
            "vertical_target is Eurocode 8's horizontal spectrum. Add vertical: true for its own."
        )
    elif vertical and upright and upright.model and not vertical.vertical:
        warnings.append("vertical_target is a model of horizontal motion. Fit one with direction: vertical.")
    if not targets:
        raise InputError(f"Record {record.name} has only a vertical: give vertical_target to match it.")
    require_range(range_s, step, record.sample_count)
    for name in targets:
        if not np.ptp(record[name].samples):
            raise InputError(f"Component {name} of record {record.name} is silent: it has no phase to keep.")
    prepared = prepare_seed(record, range_s[1], parameters.correct_baseline)
    seed = prepared.record
    if prepared.correction:
        warnings.append(
            f"The baseline of {record.name} was corrected before matching: {prepared.correction}."
        )
    if prepared.drifts:
        warnings.append(
            f"{record.name} does not end at rest, nor does its match. Give correct_baseline: true."
        )

    factor = _level_factor(seed, targets, range_s) if parameters.scale_first else 1.0
    matches = {
        name: match_spectrum(factor * seed[name].samples, step, targets[name], range_s) for name in targets
    }
    components = [_scaled(seed[name], factor, match.acceleration_gal) for name, match in matches.items()]
    fate: Literal["followed", "kept", "dropped", "matched"] | None = None
    if seed.vertical and vertical:
        fate = "matched"
    elif seed.vertical and parameters.vertical == "drop":
        fate = "dropped"
    elif seed.vertical and parameters.vertical == "keep":
        fate = "kept"
        components.append(seed.vertical)
    elif seed.vertical:
        fate = "followed"
        components.append(
            _scaled(seed.vertical, factor, _followed(factor * seed.vertical.samples, step, matches))
        )

    made = replace(
        seed,
        name=f"{record.name} matched",
        origin="generated",
        amended=False,
        components=tuple(components),
        # A recording's earthquake no longer describes the motion; a generated seed's scenario still does.
        **({} if record.origin == "generated" else _NO_EVENT),
    )
    fits = {name: _fit(match, targets[name], seed[name].samples, step) for name, match in matches.items()}
    for name, match in matches.items():
        warnings += match_doubts(f"{record.name} {name}", match, targets[name])
    periods_s = np.geomspace(*range_s, 200)
    item = MatchItem(
        **motion_fields(made),
        seed_record_id=record.id,
        station=record.station.code,
        target=horizontal.name,
        response=horizontal.response,
        damping=horizontal.damping,
        period_range_s=range_s,
        within_tolerance=all(fit.within_tolerance for fit in fits.values()),
        worst_misfit=max(max(1 - fit.lowest_ratio, fit.highest_ratio - 1) for fit in fits.values()),
        rms_misfit=max(fit.rms_misfit for fit in fits.values()),
        baseline_correction=prepared.correction,
        scale_factor=factor,
        vertical=fate,
        components=fits,
        periods_s=rounded(periods_s),
        target_gal=rounded(horizontal(periods_s)),
        vertical_target_gal=rounded(vertical(periods_s)) if vertical else None,
    )
    return item, made


_NO_EVENT: dict[str, Any] = {"event": Event(), "stated_distance_km": None, "start_time": None}


def _level_factor(seed: Record, targets: dict[str, TargetSpectrum], range_s: tuple[float, float]) -> float:
    """One factor for all components, which puts the horizontals' spectra level with the target."""
    names = [c.name for c in seed.horizontals] or list(targets)
    ratios = [spectrum_misfit(seed[n].samples, seed.time_step_s, targets[n], range_s).ratio for n in names]
    return float(np.exp(-np.log(ratios).mean()))


def _scaled(component: Component, factor: float, samples: Floats) -> Component:
    velocity, displacement = component.initial_velocity_cm_s, component.initial_displacement_cm
    return Component(component.name, samples, component.azimuth_deg, factor * velocity, factor * displacement)


def _followed(vertical_gal: Floats, step: float, matches: dict[str, Match]) -> Floats:
    """The vertical through the geometric mean of the horizontals' gains."""
    gains = [match.gain for match in matches.values() if match.gain]
    if not gains:
        return vertical_gal
    ends = [end for gain in gains for end in gain.changed_range_s]
    logs = np.sum([gain.log_factors for gain in gains], axis=0) / len(matches)
    return replace(gains[0], log_factors=logs, changed_range_s=(min(ends), max(ends))).apply(
        vertical_gal, step
    )


def _fit(match: Match, target: TargetSpectrum, seed_gal: Floats, step: float) -> Fit:
    factors = np.exp(match.gain.log_factors) if match.gain else np.ones(1)
    return Fit(
        response=target.response,
        damping=target.damping,
        within_tolerance=match.misfit.within_tolerance,
        lowest_ratio=match.misfit.lowest_ratio,
        highest_ratio=match.misfit.highest_ratio,
        worst_period_s=match.misfit.worst_period_s,
        rms_misfit=match.misfit.rms,
        gain_range=(factors.min(), factors.max()),
        changed_range_s=match.gain.changed_range_s if match.gain else None,
        significant_duration_s=significant_duration_s(match.acceleration_gal, step),
        seed_significant_duration_s=significant_duration_s(seed_gal, step),
    )


def split(parameters: MatchParameters, store: Store) -> Plan[MatchParameters]:
    return by_records(parameters, store, job_samples=300_000)  # a few seconds of matching


def memory_mb(parameters: MatchParameters, store: Store) -> float:
    entries = store.entries(parameters.records.ids)
    longest_s = parameters.period_range_s[1] if parameters.period_range_s else 5
    cycle = max(min(longest_s / entry.time_step_s, entry.sample_count / 2) for entry in entries)
    ringing = max(0.05 / (parameters.target.damping or 0.05), 1) ** 1.5  # longer wavelets, and more of them
    return 250 + 250e-6 * max(entry.sample_count for entry in entries) + 0.06 * cycle * ringing


KIND = Kind(
    name="spectrum_match",
    title="Match a spectrum",
    family="Design motions",
    parameters=MatchParameters,
    item=MatchItem,
    run=run,
    split=split,
    makes=("motions",),
    memory_mb=memory_mb,
    columns=("name", "within_tolerance", "worst_misfit", "rms_misfit", "pga_gal", "pgv_cm_s", "pgd_cm"),
    example={
        "records": "@records",
        "target": {"code": "jra2017", "level": 2, "motion_type": 1, "ground_class": 2},
        "period_range_s": [0.1, 5],
    },
    sources=(
        "Japan Road Association (2017), Specifications for Highway Bridges, Part V",
        "EN 1998-1:2004, Eurocode 8: Design of structures for earthquake resistance",
        "ASCE 7, Minimum Design Loads and Associated Criteria for Buildings and Other Structures",
    ),
)
