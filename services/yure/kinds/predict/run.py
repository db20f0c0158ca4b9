"""The `predict` kind: what a model, fitted or published, gives for some scenarios."""

import itertools
from collections.abc import Iterator

import numpy as np

from yure.attenuation.prediction import GroundMotionModel, band_deviations, ignores_class, scenario_for
from yure.attenuation.published.hokkaido import HOKKAIDO_SOURCE
from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Store
from yure.kinds.predict.figures import figures
from yure.kinds.predict.parameters import (
    MOST_ITEMS,
    PredictParameters,
)
from yure.kinds.predict.results import PredictionItem
from yure.kinds.shared.models import load_model
from yure.kinds.shared.observed import Notes
from yure.phase import GroupDelayModel
from yure.phase.delay import BAND_CENTRES_HZ
from yure.phase.model import NAKAO_SOURCE


def run(parameters: PredictParameters, store: Store) -> Outcome:
    notes = Notes()
    items: list[PredictionItem] = []
    for id in parameters.model.ids:
        model = load_model(id, store)
        if isinstance(model, GroupDelayModel):
            made = _delays(parameters, model, notes)
        else:
            made = _motions(parameters, model, notes)
        stored = {"model_id": None if id == model.name else id}
        items += (
            item.model_copy(update=stored) for item in itertools.islice(made, MOST_ITEMS + 1 - len(items))
        )
        if len(items) > MOST_ITEMS:
            raise InputError(
                f"That is more than {MOST_ITEMS:,} predictions. Use a coarser grid, or fewer periods."
            )
    return Outcome(items=items, warnings=notes.distinct_warnings[:50], skipped=notes.skipped[:50])


def _motions(
    parameters: PredictParameters, model: GroundMotionModel, notes: Notes
) -> Iterator[PredictionItem]:
    if parameters.frequency_hz is not None:
        raise InputError("`frequency_hz` applies to a group-delay model. A spectrum takes `periods_s`.")
    relations = model.select(
        parameters.measure,
        direction=parameters.direction,
        ground_class=parameters.ground_class,
        periods_s=parameters.periods_s,
    )
    first, grid = relations[0], parameters.grid
    magnitudes, distances_km = (None if values[0] is None else values for values in zip(*grid, strict=True))
    given = {"magnitude": magnitudes, "distance_km": distances_km, "depth_km": parameters.depth_km}
    scenario = scenario_for(model.name, first, given, parameters.variables, parameters.ground_class)
    predictions = [
        relation.predict(
            scenario, probability=parameters.probability, event=parameters.event, station=parameters.station
        )
        for relation in relations
    ]
    warnings = [f"It does not depend on {name}." for name in scenario if name not in first.variables]
    if ignores_class(first, parameters.ground_class):
        warnings.append("It has no ground classes, so this is for all ground.")
    if predictions[0].sigma is None:
        warnings.append(
            "Its source gives no scatter and no range of data, so it has no band and no check of range."
        )
    warnings += [warning for found in predictions for warning in found.warnings]
    notes.warnings.extend(f"{model.name}: {warning}" for warning in warnings)
    for i, (magnitude, distance_km) in enumerate(grid):
        for relation, found in zip(relations, predictions, strict=True):
            yield PredictionItem(
                model=model.name,
                magnitude=magnitude,
                distance_km=distance_km,
                ground_class=relation.ground_class,
                measure=relation.measure.name,
                direction=relation.measure.direction,
                period_s=relation.measure.period_s,
                unit=relation.measure.unit,
                median=found.median[i],
                lower=None if found.lower is None else found.lower[i],
                upper=None if found.upper is None else found.upper[i],
                probability=parameters.probability,
                sigma=found.sigma[i] if isinstance(found.sigma, np.ndarray) else found.sigma,
                includes_event_term=found.includes_event_term,
                includes_station_term=found.includes_station_term,
            )


def _delays(parameters: PredictParameters, model: GroupDelayModel, notes: Notes) -> Iterator[PredictionItem]:
    parameters.refuse_for_delays()
    if parameters.magnitude is None or parameters.distance_km is None:
        raise InputError("A group-delay model needs `magnitude` and `distance_km`.")
    frequency_hz = np.array(parameters.frequency_hz or BAND_CENTRES_HZ)
    z = band_deviations(parameters.probability)
    for magnitude, distance_km in parameters.grid:
        try:
            found = model.predict(
                magnitude,
                distance_km,
                frequency_hz,
                depth_km=parameters.depth_km,
                ground_class=parameters.ground_class,
            )
        except InputError as error:
            if str(error) not in notes.skipped[-1:]:
                notes.skipped.append(str(error))
            continue
        notes.warnings.extend(f"{model.name}: {warning}" for warning in found.warnings)
        for frequency, mean_s, std_s in zip(found.frequency_hz, found.mean_s, found.std_s, strict=True):
            yield PredictionItem(
                model=model.name,
                magnitude=magnitude,
                distance_km=distance_km,
                ground_class=parameters.ground_class,
                measure="group_delay",
                direction="horizontal",
                frequency_hz=frequency,
                unit="s",
                median=mean_s,
                lower=mean_s - z * std_s,
                upper=mean_s + z * std_s,
                probability=parameters.probability,
                mean_s=mean_s,
                std_s=std_s,
            )


KIND = Kind(
    name="predict",
    title="Predict from a model",
    family="Sites and regions",
    model_types=("attenuation", "group_delay"),
    parameters=PredictParameters,
    item=PredictionItem,
    run=run,
    figures=figures,
    columns=(
        "model",
        "magnitude",
        "distance_km",
        "ground_class",
        "period_s",
        "frequency_hz",
        "lower",
        "median",
        "upper",
        "unit",
    ),
    example={"model": "hokkaido", "measure": "pga", "magnitude": 7, "distance_km": [20, 50, 100, 200]},
    sources=(HOKKAIDO_SOURCE, NAKAO_SOURCE),
)
