"""The group delay of whole records, and what is doubtful about their windows."""

from collections.abc import Iterator
from dataclasses import dataclass

from yure.errors import InputError
from yure.phase.delay import (
    LEAST_ENERGY_SHARE,
    Delays,
    DelayWindow,
    Estimator,
    mean_delays,
    measure_delays,
    record_window,
)
from yure.record import Record
from yure.signal.picking import pick_first_motion


@dataclass(frozen=True, kw_only=True, eq=False)
class RecordDelays:
    first_motion_s: float
    windows: dict[str, DelayWindow]
    components: dict[str, Delays]
    warnings: list[str]

    @property
    def overall(self) -> Delays:
        """The mean of the horizontals; the vertical's if there are none."""
        horizontals = [found for name, found in self.components.items() if name != "ud"]
        return mean_delays(horizontals or list(self.components.values()))


def record_delays(
    record: Record,
    estimator: Estimator = "phase_difference",
    *,
    first_motion_s: float | None = None,
    window_s: float | None = None,
) -> RecordDelays:
    """When each frequency of a record arrives: `measure_delays` on the window of each component.

    A component that cannot be measured is left out, with a warning.

    Args:
        record: With one to three components.
        estimator: As in `group_delay`.
        first_motion_s: Where the windows start, from the record's start. By default it is picked.
        window_s: Their length. By default, until seven half-cycle peaks in a row are at most 5% of the peak.
    """
    pick = pick_first_motion(record) if first_motion_s is None else None
    start_s = pick.time_s if pick else first_motion_s or 0.0
    warnings = [pick.doubt] if pick and pick.doubt else []
    windows, delays, faults = {}, {}, []
    for name in record.component_names:
        try:
            window = record_window(record, name, start_s, window_s)
            delays[name] = measure_delays(window.samples, window.time_step_s, estimator)
        except InputError as error:
            faults.append(error)
            continue
        windows[name] = window
        warnings += _window_warnings(record, name, window, start_given=not pick, length_given=bool(window_s))
    if not delays:
        raise faults[0]
    warnings += [f"{record.name} has a component with no delays. {fault}" for fault in faults]
    return RecordDelays(first_motion_s=start_s, windows=windows, components=delays, warnings=warnings)


def horizontal_delays(record: Record, estimator: Estimator, warnings: list[str]) -> dict[str, Delays]:
    """Of each horizontal component, in the paper's window. All must be measurable."""
    if not record.horizontals:
        raise InputError(f"Record {record.name} has no horizontal component.")
    pick = pick_first_motion(record)
    windows = {c.name: record_window(record, c.name, pick.time_s) for c in record.horizontals}
    warnings += filter(None, [pick.doubt])
    warnings += [one for name, window in windows.items() for one in _window_warnings(record, name, window)]
    return {name: measure_delays(w.samples, w.time_step_s, estimator) for name, w in windows.items()}


def _window_warnings(
    record: Record, name: str, window: DelayWindow, *, start_given: bool = False, length_given: bool = False
) -> Iterator[str]:
    if not (start_given or window.start_s or record.origin == "generated"):
        yield f"Record {record.name} has no clear first motion, so its delays count from its first sample."
    if not window.complete:
        yield f"Record {record.name} ends before its window does, so its delays may be too short."
    if not length_given and window.energy_share < LEAST_ENERGY_SHARE:
        yield (
            f"The window of {record.name} {name} ends in a lull after {window.duration_s:.3g} s, with only "
            f"{window.energy_share:.0%} of its energy, so its delays may be too short."
        )
