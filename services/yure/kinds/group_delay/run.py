"""The `group_delay` kind: when each frequency of a record arrives."""

from functools import partial

from yure.kinds.core.kind import Kind, Outcome, Store, each_usable
from yure.kinds.core.splitting import by_records
from yure.kinds.group_delay.figures import figures
from yure.kinds.group_delay.parameters import GroupDelayParameters
from yure.kinds.group_delay.results import ComponentDelays, GroupDelayItem
from yure.phase import record_delays
from yure.phase.delay import BAND_CENTRES_HZ
from yure.phase.model import NAKAO_SOURCE
from yure.record import Record


def run(parameters: GroupDelayParameters, store: Store) -> Outcome:
    warnings, skipped = list[str](), list[str]()
    items = list(each_usable(store, parameters.records.ids, partial(_measure, parameters, warnings), skipped))
    return Outcome(items=items, warnings=list(dict.fromkeys(warnings)), skipped=skipped)


def _measure(parameters: GroupDelayParameters, warnings: list[str], record: Record) -> GroupDelayItem:
    found = record_delays(
        record, parameters.estimator, first_motion_s=parameters.first_motion_s, window_s=parameters.window_s
    )
    warnings += found.warnings
    components = {
        name: ComponentDelays.of(
            found.components[name], window_s=w.duration_s, padded_s=w.padded_s, window_complete=w.complete
        )
        for name, w in found.windows.items()
    }
    return GroupDelayItem(
        record_id=record.id,
        name=record.name,
        station=record.station.code,
        magnitude=record.event.magnitude,
        distance_km=record.distance_km,
        ground_class=record.station.ground_class,
        estimator=parameters.estimator,
        first_motion_s=round(found.first_motion_s, 6),
        mean_s=found.overall.mean_s,
        std_s=found.overall.std_s,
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
    figures=figures,
    split=by_records,
    columns=("name", "magnitude", "distance_km", "first_motion_s", "mean_s", "std_s"),
    example={"records": "@records"},
    sources=(NAKAO_SOURCE,),
)
