"""The `select` kind: a set of records, scaled to a target."""

from functools import partial

from yure.kinds.core.kind import Kind, Outcome, Store, motion_fields
from yure.kinds.select.figures import figures
from yure.kinds.select.opening import opening
from yure.kinds.select.parameters import SelectParameters
from yure.kinds.select.results import SelectItem, SelectSummary
from yure.kinds.shared.ranges import rounded
from yure.selection.flatfiles import select_rows
from yure.selection.records import record_summary, select_summarised, summary_name


def run(parameters: SelectParameters, store: Store) -> Outcome:
    target, ids = parameters.target.spectrum(store), parameters.records.ids if parameters.records else []
    if parameters.table:
        tables = [store.table(id) for id in parameters.table.ids]
        columns = parameters.columns.model_dump(exclude_none=True) if parameters.columns else None
        found = select_rows(tables, target, parameters.criteria, columns=columns, unit=parameters.unit)
    else:
        summaries = store.remembered(ids, summary_name(target), partial(record_summary, target=target))
        found = select_summarised(
            store.entries(ids), summaries, lambda i: store.record(ids[i]), target, parameters.criteria
        )
    items = []
    for rank, one in enumerate(found.chosen, 1):
        fields = {key: value for key, value in vars(one).items() if key not in ("index", "record")}
        if one.record:
            fields |= motion_fields(one.record) | {
                "source_record_id": ids[one.index],
                "station": one.record.station.code,
            }
        else:
            fields["row"] = one.index + 1
        items.append(SelectItem(**fields | {"spectrum_gal": rounded(one.spectrum_gal)}, rank=rank))
    summary = SelectSummary(
        target=target.name,
        response=target.response,
        damping=target.damping,
        component=found.component,
        candidates=found.candidates,
        removed=found.removed,
        periods_s=rounded(found.periods_s),
        target_gal=rounded(found.target_gal),
        mean_gal=rounded(found.mean_gal),
        sigma_ln=rounded(found.sigma_ln),
        target_sigma_ln=None if found.target_sigma_ln is None else rounded(found.target_sigma_ln),
    )
    records = [one.record for one in found.chosen if one.record]
    return Outcome(items=items, records=records, summary=summary, warnings=found.warnings)


def memory_mb(parameters: SelectParameters, store: Store) -> float:
    counts = (
        sorted(e.sample_count for e in store.entries(parameters.records.ids)) if parameters.records else [0]
    )
    return 250 + 0.01 * len(counts) + 400e-6 * counts[-1] + 50e-6 * sum(counts[-parameters.count :])


KIND = Kind(
    name="select",
    title="Select and scale records",
    family="Design motions",
    parameters=SelectParameters,
    item=SelectItem,
    summary=SelectSummary,
    run=run,
    figures=figures,
    opening=opening,
    makes=("motions",),
    memory_mb=memory_mb,
    columns=("name", "magnitude", "distance_km", "significant_duration_s", "scale_factor", "rms_ln_misfit"),
    example={
        "records": "@records",
        "target": {"code": "jra2017", "level": 2, "motion_type": 2, "ground_class": 2},
        "count": 3,
    },
    prominent=("records", "table", "target", "period_range_s", "count", "scale_range"),
    sources=(
        "Jayaram, Lin and Baker (2011), A computationally efficient ground-motion selection algorithm for "
        "matching a target response spectrum mean and variance",
    ),
)
