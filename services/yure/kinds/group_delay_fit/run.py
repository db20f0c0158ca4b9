"""The `group_delay_fit` kind: a region's model of group delay."""

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Store
from yure.kinds.group_delay_fit.figures import figures
from yure.kinds.group_delay_fit.parameters import GroupDelayFitParameters
from yure.kinds.group_delay_fit.results import GroupDelayFitItem
from yure.kinds.shared.observed import Notes, each_record
from yure.phase.fitting import MeasuredComponent, event_count, fit_components, measure_components
from yure.phase.model import NAKAO_SOURCE
from yure.table import Cell, Table


def run(parameters: GroupDelayFitParameters, store: Store) -> Outcome:
    notes, form = Notes(), (parameters.estimator, parameters.frequency_term)
    by_record = each_record(
        parameters.records,
        parameters.sensor,
        store,
        lambda r: measure_components(r, *form, notes.warnings),
        notes,
    )
    measured = [one for components in by_record for one in components]
    try:
        found = fit_components(measured, *form, parameters.fixed)
    except InputError as error:
        raise InputError(" ".join([str(error), *notes.skipped[:3]])) from None
    notes.warnings.extend(found.warnings)
    notes.skipped.extend(found.skipped)
    model = found.model.to_model()
    table = _table(measured)
    items = [
        GroupDelayFitItem(
            model_id=model.id,
            table_id=table.id,
            ground_class=fit.relation.ground_class,
            observations=len(chosen),
            events=event_count(chosen),
            ranges=fit.relation.ranges,
            adopted=fit.adopted,
            spread=fit.relation.spread,
            band_forms=fit.band_forms,
            mean_forms=fit.mean_forms,
        )
        for fit, chosen in found.fits
    ]
    return Outcome(
        items=items, models=[model], tables=[table], warnings=notes.distinct_warnings, skipped=notes.skipped
    )


def _table(measured: list[MeasuredComponent]) -> Table:
    observations = [one.observation for one in measured]
    columns: dict[str, list[Cell]] = {
        "row": [one.name for one in measured],
        "ground_class": [one.ground_class and float(one.ground_class) for one in measured],
        **{
            name: [getattr(o, name) for o in observations]
            for name in ("magnitude", "distance_km", "depth_km")
        },
        **{name: [getattr(o.delays, name) for o in observations] for name in ("mean_s", "std_s")},
    }
    return Table(name="Group delays", columns=columns)


KIND = Kind(
    name="group_delay_fit",
    title="Fit a group delay model",
    family="Sites and regions",
    parameters=GroupDelayFitParameters,
    item=GroupDelayFitItem,
    run=run,
    figures=figures,
    makes=("models", "tables"),
    columns=(
        "ground_class",
        "observations",
        "adopted.coefficients.magnitude",
        "adopted.coefficients.log_distance",
        "adopted.correlation",
        "spread.alpha",
        "spread.beta_s",
        "spread.correlation",
    ),
    example={"records": "@records"},
    sources=(NAKAO_SOURCE,),
)
