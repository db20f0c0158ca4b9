"""The `predict` kind: what a model, fitted or published, gives for some scenarios."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from yure.attenuation.prediction import (
    GroundMotionModel,
    GroundMotionRelation,
    band_deviations,
    ignores_class,
    scenario_for,
)
from yure.attenuation.published.inputs import USUAL
from yure.attenuation.published.model import PublishedModel
from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Store
from yure.kinds.predict.figures import figures
from yure.kinds.predict.opening import opening
from yure.kinds.predict.parameters import (
    MOST_ITEMS,
    PredictParameters,
)
from yure.kinds.predict.results import PredictionItem
from yure.kinds.shared.citing import MODEL_SOURCES
from yure.kinds.shared.models import load_model
from yure.kinds.shared.observed import Notes
from yure.phase import GroupDelayModel
from yure.phase.delay import BAND_CENTRES_HZ


def run(parameters: PredictParameters, store: Store) -> Outcome:
    notes = Notes()
    items: list[PredictionItem] = []
    models = [load_model(id, store) for id in parameters.model.ids]
    for id, model in zip(parameters.model.ids, models, strict=True):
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
    notes.warnings.extend(
        _step_warnings(parameters, [m for m in models if not isinstance(m, GroupDelayModel)])
    )
    return Outcome(items=items, warnings=notes.distinct_warnings[:50], skipped=notes.skipped[:50])


def _motions(
    parameters: PredictParameters, model: GroundMotionModel, notes: Notes
) -> Iterator[PredictionItem]:
    if parameters.frequency_hz is not None:
        raise InputError("`frequency_hz` applies to a group-delay model. A spectrum takes `periods_s`.")
    relations = _relations(parameters, model)
    first, published = relations[0], isinstance(model, PublishedModel)
    places, given = _places(parameters, model, first.variables)
    scenario = scenario_for(model.name, first, given, parameters.variables, parameters.ground_class)
    predictions = [
        relation.predict(
            scenario, probability=parameters.probability, event=parameters.event, station=parameters.station
        )
        for relation in relations
    ]
    unused = [name for name in ("magnitude", "distance_km", "depth_km") if name not in first.variables]
    warnings = [f"It does not depend on {name}." for name in unused if getattr(parameters, name) is not None]
    if ignores_class(first, parameters.ground_class):
        warnings.append("It has no ground classes, so this is for all ground.")
    if predictions[0].sigma is None:
        warnings.append(
            "Its source gives no scatter and no range of data, so it has no band and no check of range."
        )
    warnings += [warning for found in predictions for warning in found.warnings]
    notes.warnings.extend(f"{model.name}: {warning}" for warning in warnings)
    for i, place in enumerate(places):
        for relation, found in zip(relations, predictions, strict=True):
            measure = relation.measure
            yield PredictionItem(
                model=model.name,
                **place,
                ground_class=relation.ground_class,
                measure=measure.name,
                model_measure="sa" if published and measure.period_s else measure.name,
                **{name: getattr(measure, name) for name in ("direction", "component", "period_s", "unit")},
                assumed=found.assumed or None,
                median=found.median[i],
                lower=None if found.lower is None else found.lower[i],
                upper=None if found.upper is None else found.upper[i],
                probability=parameters.probability,
                sigma=found.sigma[i] if isinstance(found.sigma, np.ndarray) else found.sigma,
                includes_event_term=found.includes_event_term,
                includes_station_term=found.includes_station_term,
            )


def _relations(parameters: PredictParameters, model: GroundMotionModel) -> Sequence[GroundMotionRelation]:
    return model.select(
        parameters.measure,
        direction=parameters.direction,
        ground_class=parameters.ground_class,
        periods_s=parameters.periods_s,
    )


def _places(
    parameters: PredictParameters, model: GroundMotionModel, variables: Sequence[str]
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Each scenario's fields for its items, and all of them as arrays for the model."""
    given = parameters.inputs
    places = [{"magnitude": magnitude, "distance_km": km} for magnitude, km in parameters.grid]
    if parameters.fault and parameters.sites:
        fault, sites = parameters.fault.built(), [parameters.fault.site(site) for site in parameters.sites]
        epicentral_km = [site.distance_km for site in sites]
        rupture_km, outline_km = fault.distances_km(epicentral_km, [site.azimuth_deg for site in sites])
        own_km = rupture_km if isinstance(model, PublishedModel) else epicentral_km
        names = ("site", "distance_km", "rupture_distance_km", "joyner_boore_distance_km")
        rows = list(zip([site.name for site in sites], own_km, rupture_km, outline_km, strict=True))
        given = {"depth_km": fault.centre_depth_km} | given
        usual = USUAL | dict(model.defaults if isinstance(model, PublishedModel) else {})
        for name in ("vs30_m_s", "d1400_m"):
            own = [getattr(site, name) for site in parameters.sites]
            if any(x is not None for x in own):
                given[name] = [given.get(name, usual[name]) if x is None else x for x in own] * len(places)
        places = [place | dict(zip(names, row, strict=True)) for place in places for row in rows]
    for name, value in places[0].items():
        if value is not None and name in ("magnitude", "distance_km", *variables):
            given[name] = [place[name] for place in places]
    return places, given


def _step_warnings(parameters: PredictParameters, models: Sequence[GroundMotionModel]) -> Iterator[str]:
    relations = [_relations(parameters, model)[0] for model in models]
    for name in sorted(parameters.inputs.keys() - {"depth_km"}):
        if not any(name in relation.variables for relation in relations):
            yield f"No model here depends on {name}."
    in_moment = [model.name for model in models if isinstance(model, PublishedModel)]
    if in_moment and (in_jma := [model.name for model in models if model.name in ("hokkaido", "jra1990")]):
        distance = "" if parameters.sites else " at an epicentral distance"
        yield (
            f"The same numbers stand for moment magnitude in {in_moment[0]}, but for JMA's "
            f"magnitude{distance} in {in_jma[0]}. Use a step for each to give them their own."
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
    parameters=PredictParameters,
    item=PredictionItem,
    run=run,
    figures=figures,
    opening=opening,
    columns=(
        "model",
        "site",
        "magnitude",
        "distance_km",
        "ground_class",
        "period_s",
        "frequency_hz",
        "lower",
        "median",
        "upper",
        "unit",
        "component",
        "assumed",
    ),
    prominent=(
        "model",
        "measure",
        "periods_s",
        "magnitude",
        "earthquake_type",
        "vs30_m_s",
        "distance_km",
        "fault",
        "sites",
    ),
    example={
        "model": "morikawa_fujiwara_2013",
        "measure": "pga",
        "magnitude": 7,
        "distance_km": [20, 50, 100, 200],
        "earthquake_type": "crustal",
        "vs30_m_s": 400,
    },
    sources=MODEL_SOURCES,
)
