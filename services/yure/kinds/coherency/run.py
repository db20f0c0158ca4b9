"""The `coherency` kind: the wave and the coherency in array records, and a model for `multipoint`."""

from yure.errors import InputError
from yure.kinds.coherency.figures import figures
from yure.kinds.coherency.parameters import ArrayCoherency
from yure.kinds.coherency.results import CoherencyItem, coherency_item
from yure.kinds.core.kind import Kind, Outcome, Plan, Store
from yure.kinds.core.references import Records
from yure.multipoint.array import analyse_array
from yure.record import RecordEntry

MOST_SAMPLES = 50_000_000


def split(parameters: ArrayCoherency, store: Store) -> Plan[ArrayCoherency]:
    groups: dict[object, list[RecordEntry]] = {}
    for entry in store.entries(parameters.records.ids):
        groups.setdefault((entry.event.origin_time or entry.event.name, entry.sensor), []).append(entry)
    for group in groups.values():
        if (samples := sum(entry.sample_count for entry in group)) > MOST_SAMPLES:
            raise InputError(
                f"These records hold {samples:,} samples; the limit is {MOST_SAMPLES:,}. Use fewer."
            )
    return Plan(
        [parameters.model_copy(update={"records": Records([e.id for e in g])}) for g in groups.values()]
    )


def run(parameters: ArrayCoherency, store: Store) -> Outcome:
    records, skipped = [store.record(id) for id in parameters.records.ids], list[str]()
    try:
        array = analyse_array(
            records,
            positions_m={one.name: (one.east_m, one.north_m) for one in parameters.positions or []},
            **parameters.model_dump(exclude={"records", "positions"}),
            _left_out=skipped,
        )
    except InputError as error:
        event = records[0].event.name
        return Outcome(items=[], skipped=[*skipped, f"{event}: {error}" if event else str(error)])
    item = coherency_item(array)
    return Outcome(items=[item], models=[array.model], warnings=array.warnings, skipped=skipped)


KIND = Kind(
    name="coherency",
    title="Coherency of an array",
    family="Sites and regions",
    parameters=ArrayCoherency,
    item=CoherencyItem,
    run=run,
    figures=figures,
    split=split,
    makes=("models",),
    memory_mb=lambda parameters, store: (
        1e-4 * sum(e.sample_count for e in store.entries(parameters.records.ids))
    ),
    columns=("event", "stations", "apparent_velocity_m_s", "propagation_azimuth_deg", "constants", "misfit"),
    prominent=("records", "frequency_range_hz", "model"),
    example={"records": {"tag": "array"}, "frequency_range_hz": [0.5, 10]},
    sources=("Harichandran and Vanmarcke (1986), Journal of Engineering Mechanics 112(2), 154-174",),
)
