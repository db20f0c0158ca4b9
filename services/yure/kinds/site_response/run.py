"""The `site_response` kind: motions through soil columns."""

from contextlib import suppress
from dataclasses import replace

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Plan, Store, each_usable
from yure.kinds.core.opening import Source
from yure.kinds.core.references import Records
from yure.kinds.core.splitting import by_realisations, by_records
from yure.kinds.shared.citing import COLUMN_SOURCES
from yure.kinds.shared.soil import load_profile
from yure.kinds.site_response.figures import figures
from yure.kinds.site_response.opening import opening
from yure.kinds.site_response.parameters import SiteResponseParameters
from yure.kinds.site_response.results import (
    ColumnItem,
    ColumnSummary,
    column_items,
    combine,
    summarise,
    with_recorded,
)
from yure.record import Record
from yure.signal.processing import as_acceleration
from yure.site.profile import station_profile
from yure.site.random_profiles import random_profile
from yure.site.response.borehole import sensor_depth_m, surface_of
from yure.site.response.column import ColumnPoint
from yure.site.response.record import SiteResponse, site_response

_JOB_SAMPLES = 300_000  # a few seconds of columns


def run(parameters: SiteResponseParameters, store: Store) -> Outcome:
    written, water_m, method = parameters.profile, parameters.water_table_m, parameters.column_method
    common = None if isinstance(written, str) else load_profile(written, water_m, store)
    surfaces = store.entries(parameters.surface_records.ids) if parameters.surface_records else []
    outputs = [one.point for one in parameters.outputs or ()]
    items, records, summaries = list[ColumnItem](), list[Record](), list[ColumnSummary]()
    warnings, skipped = list[str](), list[str]()

    def carry(record: Record) -> None:
        rock = parameters.half_space.written if parameters.half_space else None
        median = common or station_profile(record, half_space=rock, water_table_m=water_m)
        above, input = (
            surface_of(record, surfaces),
            parameters.input.point if parameters.input else ColumnPoint(),
        )
        if above and input.depth_m is None and input.wave_type != "outcrop":
            input = replace(input, depth_m=sensor_depth_m(record, above))
        doubtful: list[SiteResponse] = []
        for number in parameters.realisation_numbers:
            profile, given, compared = median, record, None
            if varied := parameters.variation:
                profile = random_profile(
                    median, **varied.model_dump(), seed=parameters.seed, realisation=number
                )
                given = replace(record, name=f"{record.name} r{number}")
            made = site_response(given, profile, method, input=input, outputs=outputs)
            if method.method == "nonlinear" and not varied:
                with suppress(InputError):  # it is only shown beside the result
                    other = replace(method, method="equivalent_linear")
                    compared = site_response(given, profile, other, input=input, outputs=outputs)
            own = list(column_items(made, compared, input_record_id=record.id, realisation=varied and number))
            for i, item in enumerate(own):
                if above and not item.depth_m:
                    recorded = as_acceleration(store.record(above.id))
                    own[i] = with_recorded(item, recorded, made.records[i], made.input)
            items.extend(own)
            records.extend(made.records)
            summaries.append(summarise(own))
            doubtful += [made] * bool(made.warnings)
        if doubtful:  # of an ensemble, the worst speaks for the rest
            worst = max(doubtful, key=lambda one: one.largest_strain)
            warnings.extend(worst.warnings)
            if others := [one for one in doubtful if set(one.warnings) - set(worst.warnings)]:
                warnings.append(
                    f"{len(others)} more realisations near {worst.input.name} have like warnings."
                )

    list(each_usable(store, parameters.records.ids, carry, skipped))
    return Outcome(
        items=items,
        records=records,
        summary=combine(summaries) if summaries else None,
        warnings=list(dict.fromkeys(warnings)),
        skipped=skipped,
    )


def split(parameters: SiteResponseParameters, store: Store) -> Plan[SiteResponseParameters]:
    if not isinstance(parameters.profile, str):  # a bad log fails the step once, not each job
        load_profile(parameters.profile, parameters.water_table_m, store)
    entries = store.entries(parameters.records.ids)
    surfaces = store.entries(parameters.surface_records.ids) if parameters.surface_records else entries
    pairs = {entry.id: above.id for entry in entries if (above := surface_of(entry, surfaces))}
    if parameters.input and parameters.input.depth_m == 0:
        inputs, pairs = [entry for entry in entries if entry.id not in pairs], {}
    else:
        inputs = [entry for entry in entries if entry.id not in pairs.values()]
    if parameters.surface_records and not pairs:
        raise InputError("None of surface_records has the station and the time of a borehole's record.")

    def narrowed(part: SiteResponseParameters, ids: list[str]) -> SiteResponseParameters:
        above = [pairs[id] for id in ids if id in pairs]
        return part.model_copy(
            update={"records": Records(ids), "surface_records": Records(above) if above else None}
        )

    outputs = len(parameters.outputs or "1")
    if not parameters.variation:
        plan = by_records(narrowed(parameters, [e.id for e in inputs]), store, job_samples=_JOB_SAMPLES)
        return Plan([narrowed(part, part.records.ids) for part in plan.parts])
    return Plan(
        [
            part
            for entry in inputs
            for part in by_realisations(
                narrowed(parameters, [entry.id]),
                entry.sample_count * len(entry.component_names) * (1 + outputs / 10),
                job_samples=_JOB_SAMPLES,
            ).parts
        ]
    )


def memory_mb(parameters: SiteResponseParameters, store: Store) -> float:
    """For 200 sublayers, since a station's or a log's are not known yet."""
    samples = max(entry.sample_count for entry in store.entries(parameters.records.ids))
    each = 0.02 if parameters.column_method.frequency_dependence else 0.003
    return 300 + samples * (each + 1e-4 * len(parameters.outputs or ()))


KIND = Kind(
    name="site_response",
    title="Site response",
    family="Sites and regions",
    prominent=("records", "profile", "method", "frequency_dependence", "input", "outputs"),
    parameters=SiteResponseParameters,
    item=ColumnItem,
    run=run,
    figures=figures,
    opening=opening,
    split=split,
    makes=("motions",),
    summary=ColumnSummary,
    combine=combine,
    memory_mb=memory_mb,
    columns=(
        "name",
        "input_pga_gal",
        "pga_gal",
        "pgv_cm_s",
        "largest_strain",
        "largest_strain_depth_m",
        "ground_period_s",
    ),
    example={
        "records": "@records",
        "profile": [
            {"thickness_m": 6, "soil": "sand", "n_value": 10},
            {"thickness_m": 12, "soil": "clay", "n_value": 5},
            {"vs_m_s": 400},
        ],
    },
    sources=(
        *COLUMN_SOURCES,
        Source(
            "Toro (1995), Probabilistic models of site velocity profiles for generic and site-specific "
            "ground-motion amplification studies",
            when=lambda p: p.variation,
        ),
    ),
)
