"""The `group_delay` kind: when each frequency of a record arrives."""

from functools import partial
from typing import Annotated

from pydantic import Field

from yure.errors import InputError
from yure.kinds.core.kind import Kind, NonNegative, Outcome, Result, Store, each_usable
from yure.kinds.core.splitting import OverRecords, by_records
from yure.phase import Delays, measure_delays, record_window
from yure.phase.delay import BAND_CENTRES_HZ, Estimator, mean_delays, window_doubts
from yure.record import GroundClass, Record
from yure.signal.picking import pick_first_motion

SOURCE = (
    "Nakao, Tamura and Matsumoto, 群遅延時間を用いた地震動の位相特性に関する検討 "
    "(the phase of ground motion seen through group delay time)"
)


class GroupDelayParameters(OverRecords):
    """The mean and spread of each record's group delay, over 0.2-10 Hz and in ten bands."""

    estimator: Estimator = "phase_difference"
    """Differences of phase between bins, as models use; or the exact derivative, weighted by power."""
    first_motion_s: NonNegative | None = None
    """Where the window starts, from the record's start. By default it is picked."""
    window_s: Annotated[float, Field(ge=2.5, le=3600)] | None = None
    """Its length. By default, until seven half-cycle peaks in a row are at most 5% of the peak."""


class DelayStatistics(Result):
    mean_s: float
    """The mean delay μ over 0.2-10 Hz, after the first motion."""
    std_s: float
    """Its standard deviation S."""
    band_mean_s: list[float]
    """μ in each band."""
    band_std_s: list[float]
    """S in each band."""

    @classmethod
    def of(cls, delays: Delays, **more: float | bool) -> "DelayStatistics":
        return cls.model_validate(vars(delays) | more)


class ComponentDelays(DelayStatistics):
    window_s: float
    """The length measured."""
    padded_s: float
    """The length of the transform; `phase_difference` gives delays from 0 up to this."""
    window_complete: bool
    """False if the record ended before the window would have."""


class GroupDelayItem(Result):
    record_id: str
    """The record measured."""
    name: str
    """Its name."""
    station: str | None
    """Its station's code."""
    magnitude: float | None
    """The earthquake's magnitude."""
    distance_km: float | None
    """Epicentral distance."""
    ground_class: GroundClass | None
    """The station's."""
    estimator: Estimator
    """How delay was measured."""
    first_motion_s: float
    """From the record's start; delays count from here."""
    mean_s: float
    """μ, averaged over the horizontals; the vertical's if there are none."""
    std_s: float
    """S, likewise."""
    frequency_hz: list[float]
    """The centres of the bands 0.2-1, 1-2, … 9-10 Hz."""
    components: dict[str, ComponentDelays]
    """Each component's own."""


def run(parameters: GroupDelayParameters, store: Store) -> Outcome:
    warnings, skipped = list[str](), list[str]()
    items = list(each_usable(store, parameters.records.ids, partial(_measure, parameters, warnings), skipped))
    return Outcome(items=items, warnings=list(dict.fromkeys(warnings)), skipped=skipped)


def _measure(parameters: GroupDelayParameters, warnings: list[str], record: Record) -> GroupDelayItem:
    if (start_s := parameters.first_motion_s) is None:
        pick = pick_first_motion(record)
        start_s = pick.time_s
        warnings += filter(None, [pick.doubt])
    delays, components, faults = {}, {}, []
    for name in record.component_names:
        try:
            window = record_window(record, name, start_s, parameters.window_s)
            delays[name] = measure_delays(window.samples, window.time_step_s, parameters.estimator)
        except InputError as error:
            faults.append(error)
            continue
        components[name] = ComponentDelays.of(
            delays[name],
            window_s=window.duration_s,
            padded_s=window.padded_s,
            window_complete=window.complete,
        )
        warnings += window_doubts(
            record,
            name,
            window,
            start_given=parameters.first_motion_s is not None,
            length_given=parameters.window_s is not None,
        )
    if not delays:
        raise faults[0]
    warnings += [f"{record.name} has a component with no delays. {fault}" for fault in faults]
    overall = mean_delays([found for name, found in delays.items() if name != "ud"] or list(delays.values()))
    return GroupDelayItem(
        record_id=record.id,
        name=record.name,
        station=record.station.code,
        magnitude=record.event.magnitude,
        distance_km=record.distance_km,
        ground_class=record.station.ground_class,
        estimator=parameters.estimator,
        first_motion_s=round(start_s, 6),
        mean_s=overall.mean_s,
        std_s=overall.std_s,
        frequency_hz=BAND_CENTRES_HZ.tolist(),
        components=components,
    )


KIND = Kind(
    name="group_delay",
    title="Group delay",
    family="Sites and regions",
    parameters=GroupDelayParameters,
    item=GroupDelayItem,
    run=run,
    split=by_records,
    columns=("name", "magnitude", "distance_km", "first_motion_s", "mean_s", "std_s"),
    example={"records": "@records"},
    sources=(SOURCE,),
)
