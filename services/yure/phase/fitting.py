"""A region's model of group delay, from its records: for all ground, and for each class."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from yure.attenuation.events import event_labels
from yure.errors import InputError
from yure.phase.delay import Estimator
from yure.phase.measuring import horizontal_delays
from yure.phase.model import GroupDelayModel
from yure.phase.regression import ONE_MAGNITUDE, DelayFit, DelayObservation, FrequencyTerm, fit_delays
from yure.record import Event, GroundClass, Record


@dataclass(frozen=True)
class MeasuredComponent:
    name: str
    event: Event
    ground_class: GroundClass | None
    observation: DelayObservation


@dataclass(frozen=True, kw_only=True, eq=False)
class DelayModelFit:
    model: GroupDelayModel
    fits: list[tuple[DelayFit, list[MeasuredComponent]]]  # for all ground, then by class
    warnings: list[str]
    skipped: list[str]  # classes with no fit


def fit_delay_model(
    records: Iterable[Record],
    estimator: Estimator = "phase_difference",
    *,
    frequency_term: FrequencyTerm = "magnitude",
    fixed: Mapping[str, float] | None = None,
) -> DelayModelFit:
    """Measure the horizontals of some records and fit them by `fit_delays`, for all ground and by class.

    The result's `model` can time synthetic motions in place of `NAKAO`.

    Args:
        records: Each with a magnitude and an epicentral distance.
        estimator: As in `group_delay`.
        frequency_term: What multiplies log10(f + 0.5): magnitude, distance or depth.
        fixed: Coefficients to hold, such as {"magnitude": 2.844} for one earthquake.
    """
    warnings: list[str] = []
    measured = [one for r in records for one in measure_components(r, estimator, frequency_term, warnings)]
    found = fit_components(measured, estimator, frequency_term, fixed or {})
    found.warnings[:0] = dict.fromkeys(warnings)
    return found


def measure_components(
    record: Record, estimator: Estimator, frequency_term: FrequencyTerm, warnings: list[str]
) -> list[MeasuredComponent]:
    event, distance_km = record.event, record.distance_km
    if event.magnitude is None or not distance_km:
        raise InputError(
            f"Record {record.name} needs a magnitude and a distance above 0; give them at import."
        )
    if event.depth_km is None and frequency_term == "depth":
        raise InputError(f"Record {record.name} has no focal depth.")
    return [
        MeasuredComponent(
            f"{record.name} {name}",
            event,
            record.station.ground_class,
            DelayObservation(
                delays=delays, magnitude=event.magnitude, distance_km=distance_km, depth_km=event.depth_km
            ),
        )
        for name, delays in horizontal_delays(record, estimator, warnings).items()
    ]


def fit_components(
    measured: Sequence[MeasuredComponent],
    estimator: Estimator,
    frequency_term: FrequencyTerm,
    fixed: Mapping[str, float],
) -> DelayModelFit:
    fits, warnings, skipped = [], [], []
    for ground_class in (None, *sorted({one.ground_class for one in measured if one.ground_class})):
        chosen = [one for one in measured if ground_class in (None, one.ground_class)]
        try:
            if event_count(chosen) == 1 and "magnitude" not in fixed:
                raise InputError(ONE_MAGNITUDE)
            observations = [one.observation for one in chosen]
            fit = fit_delays(
                observations, frequency_term=frequency_term, fixed=fixed, ground_class=ground_class
            )
            fits.append((fit, chosen))
        except InputError as error:
            if ground_class is None:
                raise
            skipped.append(f"No fit for class {ground_class}: {error}")
    if 1 < (count := event_count(measured)) < 5 and "magnitude" not in fixed:
        warnings.append(f"The dependence on magnitude and depth rests on only {count} earthquakes.")
    model = GroupDelayModel("Group delay", [fit.relation for fit, _ in fits], estimator)
    return DelayModelFit(model=model, fits=fits, warnings=warnings, skipped=skipped)


def event_count(measured: Sequence[MeasuredComponent]) -> int:
    events = [one.event for one in measured]
    return len({label or event.magnitude for label, event in zip(event_labels(events), events, strict=True)})
