"""Operations on a whole record. Each returns the new record, and a sentence on what it did.

A record that integrated without drift still does afterwards, where the operation allows.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta
from warnings import warn

import numpy as np

from yure.errors import InputError
from yure.record import MAX_SAMPLES, Component, Flag, Floats, Record
from yure.signal import baseline, filters, resampling
from yure.signal.integration import acceleration, motion, usable_motion
from yure.signal.picking import pick_first_motion
from yure.signal.quality import drifts
from yure.signal.rotation import rotate

Done = tuple[Record, str]
_SETTLING_S = 10  # over which a small change in the final velocity and displacement is undone


def as_acceleration(record: Record) -> Record:
    """A velocity record, differentiated; any other as it is."""
    if record.quantity != "velocity":
        return record
    components = [
        replace(
            c, samples=acceleration(record, c.name), initial_velocity_cm_s=0 if record.raw else c.samples[0]
        )
        for c in record.components
    ]
    return replace(record, quantity="acceleration", components=tuple(components))


def with_baseline_corrected(record: Record, components: Iterable[Component], raw: bool = False) -> Record:
    flags = tuple(flag for flag in record.flags if flag.code != "offset")
    return replace(record, components=tuple(components), flags=flags, raw=raw or record.quantity == "counts")


def remove_level(record: Record, *, pre_event: bool) -> Done:
    """Subtract the mean of the whole record, or of what comes before the first motion."""
    record, onset_s = _with_onset(record) if pre_event else (record, 0)
    levels = {
        c.name: baseline.zero_level(c.samples, record.time_step_s, onset_s) if pre_event else c.samples.mean()
        for c in record.components
    }
    components = (replace(c, samples=c.samples - levels[c.name]) for c in record.components)
    found = ", ".join(f"{name} {level:.4g}" for name, level in levels.items())
    unit = "counts" if record.quantity == "counts" else "gal"
    what = f"the mean before {onset_s:.4g} s" if pre_event else "the mean"
    return with_baseline_corrected(record, components, record.raw), f"Removed {what}: {found} {unit}."


def remove_polynomial(record: Record, degree: int) -> Done:
    step = record.time_step_s
    corrected = _from_rest(
        record, lambda c: baseline.remove_polynomial(acceleration(record, c.name), step, degree)
    )
    return corrected, f"Removed a polynomial of degree {degree}, fitted to the displacement; it ends at rest."


def keep_offset(
    record: Record, shaking_start_s: float | None = None, shaking_end_s: float | None = None
) -> Done:
    record, onset_s = _with_onset(record)
    step = record.time_step_s
    found = {
        name: baseline.keep_offset(acceleration(record, name), step, onset_s, shaking_start_s, shaking_end_s)
        for name in record.component_names
    }
    notes = "; ".join(
        f"{name} keeps {one.offset_cm:.4g} ± {one.uncertainty_cm:.4g} cm, with "
        f"{one.shift_during_gal:.3g} gal removed from "
        f"{one.shaking_start_s:.4g} to {one.shaking_end_s:.4g} s and {one.shift_after_gal:.3g} gal after"
        for name, one in found.items()
    )
    corrected = _from_rest(record, lambda c: found[c.name].acceleration_gal)
    largest_cm = max(abs(one.offset_cm) for one in found.values())
    if doubtful := [
        f"{name} {one.offset_cm:.4g} ± {one.uncertainty_cm:.4g} cm"
        for name, one in found.items()
        if one.uncertainty_cm > 0.25 * largest_cm
    ]:
        doubt = (
            f"Its permanent offset is poorly determined: {', '.join(doubtful)}. Check it against a survey."
        )
        corrected = replace(corrected, flags=(*corrected.flags, Flag("uncertain_offset", doubt)))
    return corrected, f"Kept the offset: {notes}."


def filter_band(record: Record, low_hz: float | None, high_hz: float | None, order: int = 4) -> Done:
    """A zero-phase Butterworth filter. With a low corner it corrects the baseline too."""
    step = record.time_step_s
    corners = " and ".join(f"{side} {hz:g} Hz" for side, hz in (("above", low_hz), ("below", high_hz)) if hz)
    note = f"Passed what lies {corners} (Butterworth of order {order}, zero phase)"
    if low_hz:
        filtered = _from_rest(
            record, lambda c: baseline.high_pass_to_rest(c.samples, step, low_hz, high_hz, order)
        )
        return filtered, f"{note}, less the mean, its first 1% and last 5% tapered; it ends at rest."

    def low_pass(samples: Floats) -> Floats:
        level = samples.mean() if record.raw else 0
        return filters.band_pass(samples - level, step, None, high_hz, order) + level

    return _ending_as(record, _mapped(record, low_pass)), f"{note}."


def taper(record: Record, share: float) -> Done:
    """A raw record is tapered towards its mean, since its zero is not known."""

    def tapered(samples: Floats) -> Floats:
        level = samples.mean() if record.raw else 0
        return filters.taper(samples - level, share) + level

    length = round(share * (record.sample_count - 1))
    if not length:
        raise InputError(f"A share of {share:g} is less than one sample, so nothing would be tapered.")
    return _mapped(record, tapered), f"Tapered {length * record.time_step_s:.4g} s at each end with a cosine."


def trim(record: Record, start_s: float = 0, end_s: float | None = None) -> Done:
    """What is left starts with the velocity and displacement that the record had there."""
    step, last = record.time_step_s, record.sample_count - 1
    first, wanted = (
        round(min(start_s / step, last)),
        last if end_s is None else round(min(end_s / step, last + 1)),
    )
    end = min(wanted, last)
    if not 0 <= first < end:
        raise InputError(
            f"It lasts {last * step:g} s, so trimming it from {start_s:g} s would leave nothing."
        )
    components = []
    for component in record.components:
        state = (0.0, 0.0)
        if _integrates(record):
            whole = motion(record, component.name)
            state = whole.velocity_cm_s[first], whole.displacement_cm[first]
        components.append(
            Component(component.name, component.samples[first : end + 1], component.azimuth_deg, *state)
        )
    short = ", where the record ends" if wanted > last else ""
    return _shifted(
        record, components, first * step
    ), f"Kept {first * step:.7g} to {end * step:.7g} s{short}."


def pad(record: Record, before_s: float = 0, after_s: float = 0) -> Done:
    """With zeros, or with its mean if it is raw."""
    step = record.time_step_s
    before, after = round(before_s / step), round(after_s / step)
    if record.sample_count + before + after > MAX_SAMPLES:
        raise InputError(f"Padding would make it longer than {MAX_SAMPLES:,} samples.")
    components = []
    for c in record.components:
        samples = np.pad(c.samples, (before, after), constant_values=c.samples.mean() if record.raw else 0)
        start_cm = c.initial_displacement_cm - c.initial_velocity_cm_s * before * step
        components.append(replace(c, samples=samples, initial_displacement_cm=start_cm))
    padded = _ending_as(record, _shifted(record, components, -before * step))
    return padded, f"Added {before * step:.7g} s of stillness before it and {after * step:.7g} s after."


def resample(record: Record, time_step_s: float) -> Done:
    old = record.time_step_s
    new = _mapped(record, lambda samples: resampling.resample(samples, old, time_step_s))
    note = f"Resampled from {old:g} to {time_step_s:g} s"
    if time_step_s > old:
        nyquist_hz = 0.5 / time_step_s
        note += f", fading out content from {resampling.PASSED_SHARE * nyquist_hz:.4g} to {nyquist_hz:.4g} Hz"
    return _ending_as(record, replace(new, time_step_s=time_step_s)), f"{note}."


def turn(record: Record, azimuth_deg: float | None) -> Done:
    """With no azimuth, to radial (away from the epicentre) and transverse."""
    if azimuth_deg is None:
        if record.back_azimuth_deg is None:
            raise InputError("The radial direction needs the coordinates of its station and its epicentre.")
        azimuth_deg = record.back_azimuth_deg + 180
    turned = rotate(record, azimuth_deg)
    axes = " and ".join(f"{c.name} along {c.azimuth_deg:.5g}°" for c in turned.horizontals)
    return turned, f"Rotated to {axes}."


def scale(record: Record, factor: float) -> Done:
    components = [
        Component(
            c.name,
            factor * c.samples,
            c.azimuth_deg,
            factor * c.initial_velocity_cm_s,
            factor * c.initial_displacement_cm,
        )
        for c in record.components
    ]
    return replace(record, components=tuple(components)), f"Scaled by {factor:.6g}."


def factor_to_peak(record: Record, peak: float, *, velocity: bool) -> float:
    """What brings the larger horizontal's peak acceleration or velocity to `peak`."""
    names = [c.name for c in record.horizontals or record.components]
    series = [
        usable_motion(record, n).velocity_cm_s if velocity else ground_acceleration(record, n) for n in names
    ]
    if not (largest := float(np.abs(series).max())):
        raise InputError("It is silent, so no factor gives it that peak.")
    return peak / largest


def ground_acceleration(record: Record, name: str) -> Floats:
    """A component in gal, less its mean if the record is raw: a sensor's offset is not motion."""
    gal = acceleration(record, name)
    return gal - gal.mean() if record.raw else gal


def warn_of_drift(acceleration_gal: Floats, time_step_s: float, for_records: str) -> None:
    """For a public function on bare samples, whose result drifts if they do."""
    if drifts(Record(name="", time_step_s=time_step_s, components=(Component("h1", acceleration_gal),))):
        remedy = f"{for_records} takes the record itself, and corrects its baseline first."
        warn(f"These samples drift when they are integrated, and so will the result. {remedy}", stacklevel=3)


def _with_onset(record: Record) -> tuple[Record, float]:
    """The first motion's time, and the record with any doubt about it as a flag."""
    pick = pick_first_motion(record)
    doubts = [Flag("uncertain_onset", pick.doubt)] if pick.doubt else []
    return replace(record, flags=tuple(dict.fromkeys([*record.flags, *doubts]))), pick.time_s


def _integrates(record: Record) -> bool:
    return record.quantity == "acceleration" and not record.raw


def _mapped(record: Record, change: Callable[[Floats], Floats]) -> Record:
    return replace(record, components=tuple(replace(c, samples=change(c.samples)) for c in record.components))


def _from_rest(record: Record, corrected: Callable[[Component], Floats]) -> Record:
    return with_baseline_corrected(
        record, (Component(c.name, corrected(c), c.azimuth_deg) for c in record.components)
    )


def _shifted(record: Record, components: list[Component], by_s: float) -> Record:
    start_time = record.start_time + timedelta(seconds=by_s) if record.start_time else None
    moved = f" (The record's start has since moved by {by_s:+.7g} s.)"
    flags = [
        replace(f, message=f.message + moved) if by_s and f.code in ("gap", "spike") else f
        for f in record.flags
    ]
    return replace(record, components=tuple(components), start_time=start_time, flags=tuple(flags))


def _ending_as(old: Record, new: Record) -> Record:
    """`new`, with the final velocity and displacement of `old`: cut-off transients would let it drift."""
    if not _integrates(old):
        return new
    components = []
    for component in new.components:
        was, now = motion(old, component.name), motion(new, component.name)
        change = np.array(
            [was.velocity_cm_s[-1] - now.velocity_cm_s[-1], was.displacement_cm[-1] - now.displacement_cm[-1]]
        )
        components.append(
            replace(
                component, samples=baseline.shift_end(component.samples, new.time_step_s, change, _SETTLING_S)
            )
        )
    return replace(new, components=tuple(components))
