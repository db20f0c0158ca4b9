"""A whole record matched: its baseline first, then each horizontal, and its vertical as asked."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from yure.errors import InputError, require_choice
from yure.matching.match import Match, match_component, require_range, spectrum_misfit
from yure.matching.pair import match_pair
from yure.matching.preparation import prepare_seed
from yure.matching.warnings import change_warnings, match_warnings
from yure.measures.common import at_right_angles
from yure.record import Component, Event, Floats, Record
from yure.targets.spectrum import TargetSpectrum

Matched = Literal["each", "rotd50", "rotd100"]
Vertical = Literal["follow", "keep", "drop"]
VerticalFate = Literal["followed", "kept", "dropped", "matched"]
_FATES: dict[str, VerticalFate] = {"follow": "followed", "keep": "kept", "drop": "dropped"}


@dataclass(frozen=True, kw_only=True)
class RecordMatch:
    record: Record
    original: Record  # as it was matched: in gal, with its baseline corrected, and not yet scaled
    components: dict[str, Match]  # those that had a target
    component: Matched
    period_range_s: tuple[float, float]
    baseline_correction: str | None
    scale_factor: float
    vertical: VerticalFate | None
    warnings: tuple[str, ...]

    @property
    def within_tolerance(self) -> bool:
        return all(match.misfit.within_tolerance for match in self.components.values())

    @property
    def worst_misfit(self) -> float:
        return max(float(abs(match.misfit.ratio - 1).max()) for match in self.components.values())

    @property
    def rms_misfit(self) -> float:
        return max(match.misfit.rms for match in self.components.values())


def match_record(
    record: Record,
    target: TargetSpectrum,
    period_range_s: tuple[float, float] | None = None,
    *,
    vertical: Vertical | TargetSpectrum = "follow",
    scale_first: bool = False,
    correct_baseline: bool | None = None,
    component: Matched | None = None,
) -> RecordMatch:
    """Change a record until its response spectrum fits a target, keeping its phase and character.

    The method is that of `match_spectrum`, and nothing moves before the first motion. Read the result's
    `warnings`: a match may miss, or change the record much.

    Args:
        record: The original record. It may be raw, or a velocity.
        target: The spectrum for each horizontal.
        period_range_s: The periods that must fit. By default, as much of 0.1-5 s as the target covers.
        vertical: `follow` gives it the horizontals' gain, so that V/H stays; `keep` leaves it alone; `drop`
            leaves it out. Or a spectrum to match it to.
        scale_first: Scale the whole record to the target's level first, what lies outside the range included.
        correct_baseline: Whether to high-pass the record first. By default, if it is a recording that does
            not end at rest.
        component: `each` horizontal is made to fit; or the pair's `rotd50` or `rotd100`, which keeps the
            direction in which the record is strongest. By default `each`, unless the target is a model's of
            RotD100.

    Returns:
        The matched `record`, and for each matched component its `misfit`.
    """
    is_vector = target.component == "rotd100"
    component = component or ("rotd100" if is_vector and len(record.horizontals) == 2 else "each")
    require_choice("component", component, Matched)
    record = record if component == "each" else at_right_angles(record)
    step, range_s = record.time_step_s, period_range_s or target.default_range_s
    targets = {horizontal.name: target for horizontal in record.horizontals}
    warnings = target.range_warnings(range_s)
    if isinstance(vertical, TargetSpectrum):
        warnings += vertical.range_warnings(range_s)
        if record.vertical:
            targets["ud"] = vertical
        else:
            warnings.append(f"Record {record.name} has no vertical to match to vertical_target.")
    else:
        require_choice("vertical", vertical, Vertical)
    if target.vertical and record.horizontals:
        warnings.append(
            "The horizontals were matched to a vertical spectrum. Is it meant as vertical_target?"
        )
    if isinstance(vertical, TargetSpectrum) and vertical.if_used_as_vertical:
        warnings.append(f"vertical_target is {vertical.if_used_as_vertical}")
    if is_vector and component != "rotd100" and record.horizontals:
        warnings.append(
            f"{target.name} is for the strongest direction (RotD100), so a motion matched to it otherwise is "
            "about 25% too strong. Give the target component: geometric_mean."
        )
    if not targets:
        raise InputError(f"Record {record.name} has only a vertical: give vertical_target to match it.")
    if component != "each" and len(record.horizontals) < 2:
        raise InputError(f"Record {record.name} needs two horizontals to be matched by {component}.")
    require_range(range_s, step, record.sample_count)
    for name in targets:
        if not np.ptp(record[name].samples):
            raise InputError(f"Component {name} of record {record.name} is silent: it has no phase to keep.")
    prepared = prepare_seed(record, range_s[1], correct_baseline)
    original = prepared.record
    warnings += prepared.warnings

    factor = _level_factor(original, targets, range_s) if scale_first else 1.0
    matches: dict[str, Match] = {}
    if component != "each":
        pair = factor * np.array([horizontal.samples for horizontal in original.horizontals])
        matches |= zip(
            targets, match_pair(pair, step, target, range_s, component, prepared.onset), strict=False
        )
    for name in [name for name in targets if name not in matches]:
        matches[name] = match_component(
            factor * original[name].samples, step, targets[name], range_s, prepared.onset
        )
    components = [_scaled(original[name], factor, match.acceleration_gal) for name, match in matches.items()]
    if original.vertical and vertical == "keep":
        components.append(original.vertical)
    elif original.vertical and vertical == "follow":
        followed = _followed(factor * original.vertical.samples, step, matches)
        components.append(_scaled(original.vertical, factor, followed))
    for name, match in matches.items():
        fitted = name if component == "each" or name == "ud" else component
        warnings += match_warnings(f"{record.name} {fitted}", match, targets[name])
    made = replace(
        original,
        name=f"{record.name.removesuffix(' scaled')} matched",
        origin="generated",
        amended=False,
        components=tuple(components),
        ground_level=target.ground_level,
        wave_type=None,
        depth_m=None,
        # A recording's earthquake no longer describes the motion; a generated motion's scenario still does.
        **({} if record.origin == "generated" else _NO_EVENT),
    )
    warnings += change_warnings(original, made, target, range_s)
    fate: VerticalFate = _FATES[vertical] if isinstance(vertical, str) else "matched"
    return RecordMatch(
        record=made,
        original=original,
        components=matches,
        component=component,
        period_range_s=range_s,
        baseline_correction=prepared.correction,
        scale_factor=factor,
        vertical=fate if original.vertical else None,
        warnings=tuple(dict.fromkeys(warnings)),
    )


_NO_EVENT: dict[str, Any] = {"event": Event(), "stated_distance_km": None, "start_time": None}


def _level_factor(
    original: Record, targets: dict[str, TargetSpectrum], range_s: tuple[float, float]
) -> float:
    """One factor for all components, which puts the horizontals' spectra level with the target."""
    names = [c.name for c in original.horizontals] or list(targets)
    ratios = [
        spectrum_misfit(original[n].samples, original.time_step_s, targets[n], range_s).ratio for n in names
    ]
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
