"""The `group_delay_fit` kind: a region's model of group delay."""

from dataclasses import dataclass
from functools import partial

from yure.attenuation.events import event_labels
from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Store
from yure.kinds.group_delay.run import SOURCE
from yure.kinds.group_delay_fit.parameters import GroupDelayFitParameters
from yure.kinds.group_delay_fit.results import GroupDelayFitItem
from yure.kinds.shared.observed import Notes, each_record
from yure.phase import DelayObservation, GroupDelayModel, fit_delays
from yure.phase.delay import horizontal_delays
from yure.phase.regression import ONE_MAGNITUDE, DelayFit
from yure.record import Event, GroundClass, Record
from yure.table import Cell, Table


@dataclass(frozen=True)
class _Measured:
    name: str
    event: Event
    ground_class: GroundClass | None
    observation: DelayObservation


def run(parameters: GroupDelayFitParameters, store: Store) -> Outcome:
    notes = Notes()
    by_record = each_record(
        parameters.records, parameters.sensor, store, partial(_measure, parameters, notes), notes
    )
    measured = [one for components in by_record for one in components]
    fits: list[tuple[DelayFit, list[_Measured]]] = []
    for ground_class in (None, *sorted({one.ground_class for one in measured if one.ground_class})):
        chosen = [one for one in measured if ground_class in (None, one.ground_class)]
        try:
            if _event_count(chosen) == 1 and "magnitude" not in parameters.fixed:
                raise InputError(ONE_MAGNITUDE)
            observations = [one.observation for one in chosen]
            fit = fit_delays(
                observations,
                frequency_term=parameters.frequency_term,
                fixed=parameters.fixed,
                ground_class=ground_class,
            )
            fits.append((fit, chosen))
        except InputError as error:
            if ground_class is None:
                raise InputError(" ".join([str(error), *notes.skipped[:3]])) from None
            notes.skipped.append(f"No fit for class {ground_class}: {error}")
    if 1 < (count := _event_count(measured)) < 5 and "magnitude" not in parameters.fixed:
        notes.warnings.append(f"The dependence on magnitude and depth rests on only {count} earthquakes.")
    model = GroupDelayModel("Group delay", [fit.relation for fit, _ in fits], parameters.estimator).to_model()
    table = _table(measured)
    items = [
        GroupDelayFitItem(
            model_id=model.id,
            table_id=table.id,
            ground_class=fit.relation.ground_class,
            observations=len(chosen),
            events=_event_count(chosen),
            ranges=fit.relation.ranges,
            adopted=fit.adopted,
            spread=fit.relation.spread,
            band_forms=fit.band_forms,
            mean_forms=fit.mean_forms,
        )
        for fit, chosen in fits
    ]
    return Outcome(
        items=items, models=[model], tables=[table], warnings=notes.distinct_warnings, skipped=notes.skipped
    )


def _measure(parameters: GroupDelayFitParameters, notes: Notes, record: Record) -> list[_Measured]:
    event, distance_km = record.event, record.distance_km
    if event.magnitude is None or not distance_km:
        raise InputError(
            f"Record {record.name} needs a magnitude and a distance above 0; give them at import."
        )
    if event.depth_km is None and parameters.frequency_term == "depth":
        raise InputError(f"Record {record.name} has no focal depth.")
    return [
        _Measured(
            f"{record.name} {name}",
            event,
            record.station.ground_class,
            DelayObservation(
                delays=delays, magnitude=event.magnitude, distance_km=distance_km, depth_km=event.depth_km
            ),
        )
        for name, delays in horizontal_delays(record, parameters.estimator, notes.warnings).items()
    ]


def _event_count(measured: list[_Measured]) -> int:
    events = [one.event for one in measured]
    return len({label or event.magnitude for label, event in zip(event_labels(events), events, strict=True)})


def _table(measured: list[_Measured]) -> Table:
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
    sources=(SOURCE,),
)
