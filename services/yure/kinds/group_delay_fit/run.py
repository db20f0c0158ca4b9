"""The `group_delay_fit` kind: a region's model of group delay."""

from dataclasses import dataclass
from functools import partial
from typing import Self

from pydantic import Field, model_validator

from yure.attenuation.events import event_labels
from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Result, Store
from yure.kinds.core.splitting import OverRecords
from yure.kinds.group_delay.run import SOURCE
from yure.kinds.shared.regional import Notes, SensorChoice, each_record
from yure.phase import DelayObservation, GroupDelayModel, fit_delays
from yure.phase.delay import Estimator, horizontal_delays
from yure.phase.model import Spread
from yure.phase.regression import ONE_MAGNITUDE, DelayFit, FittedForm, FrequencyTerm, require_form
from yure.record import Event, GroundClass, Record
from yure.table import Cell, Table


class GroupDelayFitParameters(OverRecords):
    """Group delay regressed on magnitude, distance and frequency, as a model that `phase_synthesis` takes."""

    estimator: Estimator = "phase_difference"
    """How each horizontal component's delays are measured."""
    frequency_term: FrequencyTerm = "magnitude"
    """What multiplies log(f + 0.5) in the form that is stored. The paper adopts magnitude."""
    fixed: dict[str, float] = Field({})
    """Coefficients of that form to hold, such as {magnitude: 2.844} for one earthquake."""
    sensor: SensorChoice | None = None
    """Which records count. By default, those at the surface, unless all are from boreholes."""

    @model_validator(mode="after")
    def _known_coefficients(self) -> Self:
        require_form(self.frequency_term, self.fixed)
        return self


class GroupDelayFitItem(Result):
    model_id: str
    """The stored model, which holds the relations for all ground and for each class."""
    table_id: str
    """A table of each component's scenario, mean delay and spread."""
    ground_class: GroundClass | None
    """None for all ground. Each class with enough records has an item too."""
    observations: int
    """The horizontal components used."""
    events: int
    """The earthquakes among them, as far as they can be told apart."""
    ranges: dict[str, tuple[float, float]]
    """The least and greatest magnitude and distance among them."""
    adopted: FittedForm
    """The form by band that the model holds."""
    spread: Spread
    """The line S = alpha μ + beta, through each component's values over 0.2-10 Hz."""
    band_forms: dict[str, FittedForm]
    """The forms by band, by what multiplies log(f + 0.5)."""
    mean_forms: list[FittedForm]
    """Every form of the mean over 0.2-10 Hz that the data determine, from the lowest AIC up."""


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
