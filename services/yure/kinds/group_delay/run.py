"""The `group_delay` kind: when each frequency of a record arrives."""

from functools import partial

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Store, each_usable
from yure.kinds.core.splitting import by_records
from yure.kinds.group_delay.parameters import GroupDelayParameters
from yure.kinds.group_delay.results import ComponentDelays, GroupDelayItem
from yure.phase import measure_delays, record_window
from yure.phase.delay import BAND_CENTRES_HZ, mean_delays, window_doubts
from yure.record import Record
from yure.signal.picking import pick_first_motion

SOURCE = (
    "Nakao, Tamura and Matsumoto, 群遅延時間を用いた地震動の位相特性に関する検討 "
    "(the phase of ground motion seen through group delay time)"
)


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
