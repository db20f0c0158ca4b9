"""The `predict` kind: what a model, fitted or published, gives for some scenarios."""

import itertools
from collections.abc import Iterator

import numpy as np

from yure.attenuation import AttenuationModel
from yure.attenuation.relation import band_deviations
from yure.errors import InputError, suggest
from yure.kinds.attenuation_fit.run import HOKKAIDO_SOURCE
from yure.kinds.core.kind import Kind, Outcome, Store
from yure.kinds.group_delay.run import SOURCE
from yure.kinds.predict.parameters import (
    MOST_ITEMS,
    PredictParameters,
)
from yure.kinds.predict.results import PredictionItem
from yure.kinds.shared.models import load_model
from yure.kinds.shared.observed import Notes
from yure.phase import GroupDelayModel
from yure.phase.delay import BAND_CENTRES_HZ


def run(parameters: PredictParameters, store: Store) -> Outcome:
    notes = Notes()
    items: list[PredictionItem] = []
    for id in parameters.model.ids:
        model = load_model(id, store)
        if model.type == "group_delay":
            made = _delays(parameters, GroupDelayModel.from_model(model), notes)
        else:
            made = _motions(parameters, AttenuationModel.from_model(model), notes)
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
    parameters: PredictParameters, model: AttenuationModel, notes: Notes
) -> Iterator[PredictionItem]:
    if parameters.frequency_hz is not None:
        raise InputError("`frequency_hz` applies to a group-delay model. A spectrum takes `periods_s`.")
    relations = model.select(
        parameters.measure,
        direction=parameters.direction,
        ground_class=parameters.ground_class,
        periods_s=parameters.periods_s,
    )
    needed, grid = relations[0].form.variables, parameters.grid
    for name in parameters.variables or ():
        if name not in needed:
            raise InputError(f"Model {model.name!r} has no variable {name!r}.{suggest(name, needed)}")
    given = dict(zip(("magnitude", "distance_km"), map(list, zip(*grid, strict=True)), strict=True))
    given["depth_km"] = [parameters.depth_km]
    if "ground_class" in needed:  # as a term
        given["ground_class"] = [parameters.ground_class]
    scenario = {name: x for name, x in given.items() if x[0] is not None} | (parameters.variables or {})
    doubts = [f"It does not depend on {name}." for name in scenario if name not in needed]
    if parameters.ground_class and relations[0].ground_class is None and "ground_class" not in needed:
        doubts.append("It has no ground classes, so this is for all ground.")
    if relations[0].sigma is None:
        doubts.append(
            "Its source gives no scatter and no range of data, so it has no band and no check of range."
        )
    options = {
        "probability": parameters.probability,
        "event": parameters.event,
        "station": parameters.station,
    }
    predictions = [relation.predict(scenario, **options) for relation in relations]  # type: ignore[arg-type]
    notes.warnings.extend(
        f"{model.name}: {w}" for w in (*doubts, *(w for p in predictions for w in p.warnings))
    )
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
                sigma=found.sigma,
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
    sources=(HOKKAIDO_SOURCE, SOURCE),
)
