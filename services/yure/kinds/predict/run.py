"""The `predict` kind: what a model, fitted or published, gives for some scenarios."""

import itertools
import math
from collections.abc import Iterator
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from yure.attenuation import AttenuationModel
from yure.attenuation.measure import Direction, MeasureName
from yure.attenuation.relation import band_deviations
from yure.errors import InputError, suggest
from yure.kinds.attenuation_fit.run import HOKKAIDO_SOURCE
from yure.kinds.core.kind import Kind, Name, Outcome, Parameters, Result, Store
from yure.kinds.core.references import Models
from yure.kinds.group_delay.run import SOURCE
from yure.kinds.shared.regional import Depth, Magnitude, Notes, Periods, Probability, load_model
from yure.phase import GroupDelayModel
from yure.phase.delay import BAND_CENTRES_HZ
from yure.record import GroundClass

T = TypeVar("T")
_Several = Annotated[list[T], Field(min_length=1, max_length=1000)]
_Distance = Annotated[float, Field(ge=0, le=20_000)]
_Frequency = Annotated[float, Field(gt=0, le=1000)]
MOST_ITEMS = 50_000
_OF_ATTENUATION = ("measure", "direction", "periods_s", "event", "station", "variables")


class PredictParameters(Parameters):
    """A model's median and band, or its group delay, for one scenario or a grid of them."""

    model: Models
    """One model or several: fitted, or the published `hokkaido`, `jra1990` or `nakao`."""
    magnitude: Magnitude | _Several[Magnitude] | None = None
    """One or a list, on the scale that the model was fitted to: JMA's for the published ones."""
    distance_km: _Distance | _Several[_Distance] | None = None
    """One or a list, measured as in the model's data: epicentral for the published ones."""
    depth_km: Depth | None = None
    """The focal depth, for a model that uses it."""
    ground_class: GroundClass | None = None
    """By default all ground or, for a model that only has classes, each of them."""
    measure: MeasureName | None = None
    """By default the model's own, or `pga` for a published one."""
    direction: Direction | None = None
    """By default the model's own, or horizontal."""
    periods_s: Periods | None = None
    """Some of the model's periods. By default all of them: the whole spectrum."""
    frequency_hz: _Frequency | _Several[_Frequency] | None = None
    """For a group-delay model. By default the centres of its ten bands."""
    variables: Annotated[dict[Name, float | Name], Field(max_length=100)] | None = None
    """Values of the other columns in a model's `terms`, such as {vs30: 400}."""
    event: Name | None = None
    """An earthquake of the fit, whose term is then included."""
    station: Name | None = None
    """A station of the fit, whose term is then included."""
    probability: Probability = 0.5
    """The share of observations that the band holds."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (
            math.prod(len(_listed(x)) for x in (self.magnitude, self.distance_km, self.frequency_hz))
            > MOST_ITEMS
        ):
            raise ValueError(f"the grid has more than {MOST_ITEMS:,} points")
        for name in {"magnitude", "distance_km", "depth_km"} & set(self.variables or ()):
            raise ValueError(f"give {name} as a parameter of its own, not among `variables`")
        if self.model.words == ["nakao"]:
            self.refuse_for_delays()
        if {"hokkaido", "jra1990", "nakao"} & set(self.model.words) and None in (
            self.magnitude,
            self.distance_km,
        ):
            raise ValueError("a published model needs `magnitude` and `distance_km`")
        return self

    def refuse_for_delays(self) -> None:
        for name in _OF_ATTENUATION:
            if getattr(self, name) is not None:
                raise InputError(f"`{name}` does not apply to a group-delay model.")

    @property
    def grid(self) -> list[tuple[Any, Any]]:
        return list(itertools.product(_listed(self.magnitude), _listed(self.distance_km)))


class PredictionItem(Result):
    model: str
    """The model's name."""
    model_id: str | None = None
    """None for a published one."""
    magnitude: float | None
    """Of the scenario."""
    distance_km: float | None
    """Of the scenario."""
    ground_class: GroundClass | None
    """That of the relation used; None for all ground."""
    measure: str
    """What is predicted; `group_delay` for such a model."""
    direction: Direction
    """Of the motion."""
    period_s: float | None = None
    """Of a spectrum."""
    frequency_hz: float | None = None
    """Of a group delay."""
    unit: str | None
    """Of the median and the band."""
    median: float
    """Half of all observations are expected above it."""
    lower: float | None
    """The band's lower edge; None if the model has no scatter."""
    upper: float | None
    """The band's upper edge."""
    probability: float
    """The share that the band holds: of observations, or of the delays within one motion."""
    sigma: float | None = None
    """The standard deviation behind the band, in log10 except for intensity."""
    includes_event_term: bool = False
    """If not, this is for a new earthquake."""
    includes_station_term: bool = False
    """If not, this is for a new station."""
    mean_s: float | None = None
    """The mean group delay, after the first motion."""
    std_s: float | None = None
    """The standard deviation of group delay."""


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


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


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
