"""A model's spectrum for a scenario, as a target."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field, model_validator

from yure.attenuation import AttenuationModel
from yure.errors import InputError, suggest
from yure.kinds.core.kind import NonNegative, Store
from yure.kinds.core.references import Models
from yure.kinds.core.registry import PUBLISHED_MODELS
from yure.kinds.shared.target_way import TargetWay
from yure.record import GroundClass
from yure.targets.spectrum import TargetSpectrum
from yure.targets.tabulated import tabulated


class ModelTarget(TargetWay):
    """A ground-motion model's spectrum for a scenario."""

    marked_by = "model"
    model: Models
    """An attenuation model of spectral acceleration at several periods."""
    magnitude: Annotated[float, Field(ge=0, le=10)]
    """Of the scenario."""
    distance_km: NonNegative
    """In the model's own measure."""
    ground_class: GroundClass | None = None
    """For a model fitted by class: 1 is stiff and 3 is soft."""
    variables: Annotated[dict[str, float], Field(max_length=50)] | None = None
    """Values of any other variables in its form."""
    epsilon: Annotated[float, Field(ge=-4, le=4)] = 0
    """Standard deviations above its median."""

    @model_validator(mode="after")
    def _has_a_spectrum(self) -> "ModelTarget":
        if published := set(self.model.words) & set(PUBLISHED_MODELS):
            raise ValueError(f"{min(published)} gives no spectrum: fit a model with measure psa or sa")
        return self

    def spectrum(self, store: Store) -> TargetSpectrum:
        return _predicted(self, store).scaled(self.scale)


def _predicted(target: ModelTarget, store: Store) -> TargetSpectrum:
    model = AttenuationModel.from_model(store.model(target.model.only("The target's model")))
    first = model.select(ground_class=target.ground_class)[0]
    needed = first.form.variables
    for name in target.variables or ():
        if name in ("magnitude", "distance_km"):
            raise InputError(f"Give the target's {name} by itself, not among `variables`.")
        if name not in needed:
            raise InputError(f"Model {model.name!r} has no variable {name!r}.{suggest(name, needed)}")
    scenario = {**(target.variables or {}), "magnitude": target.magnitude, "distance_km": target.distance_km}
    if target.ground_class and "ground_class" in needed:  # as a term
        scenario["ground_class"] = target.ground_class
    periods_s, gal, warnings = model.spectrum(scenario, target.ground_class)
    if target.ground_class and first.ground_class is None and "ground_class" not in needed:
        warnings.append(f"Model {model.name!r} has no ground classes, so the target is for all ground.")
    relations = sorted(model.select(ground_class=target.ground_class), key=lambda r: r.measure.period_s or 0)
    if len(set(periods_s)) < len(periods_s):
        raise InputError(f"Model {model.name!r} has a spectrum for each ground class: give ground_class.")
    name = f"{model.name} at M {target.magnitude:g}, {target.distance_km:g} km"
    name += ", vertical" * (first.measure.direction == "vertical")
    if target.epsilon:
        if any(relation.sigma is None for relation in relations):
            raise InputError(f"Model {model.name!r} has no standard deviation, so epsilon does not apply.")
        gal = gal * [10 ** (target.epsilon * (relation.sigma or 0)) for relation in relations]
        name += f", {target.epsilon:+g} σ"
    measure = relations[0].measure
    damping = 0.05 if measure.damping is None else measure.damping
    if not 0.01 <= damping <= 0.3:
        raise InputError(f"A target's damping is from 0.01 to 0.3, but model {model.name!r} has {damping:g}.")
    table = tabulated(
        periods_s, gal, response="sa" if measure.name == "sa" else "psa", damping=damping, name=name
    )
    vertical = first.measure.direction == "vertical"
    remedy = None if vertical else "a model of horizontal motion. Fit one with direction: vertical."
    return replace(table, warnings=tuple(warnings), vertical=vertical, if_used_as_vertical=remedy)
