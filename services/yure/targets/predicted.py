"""A ground-motion model's spectrum as a target."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from yure.attenuation.measure import SPECTRAL
from yure.attenuation.prediction import GroundMotionModel, ignores_class, scenario_for
from yure.attenuation.published.model import PublishedModel
from yure.errors import InputError
from yure.record import Floats, GroundClass
from yure.targets.spectrum import TargetSpectrum
from yure.targets.tabulated import tabulated


def predicted_spectrum(
    model: GroundMotionModel,
    magnitude: float,
    distance_km: float,
    *,
    epsilon: float = 0,
    ground_class: GroundClass | None = None,
    variables: Mapping[str, ArrayLike] | None = None,
    geometric_mean: bool = False,
) -> TargetSpectrum:
    """The response spectrum that a model gives for one scenario, to match or select motions to.

    At each of the model's periods it is median · 10^(ε σ), and straight on logarithmic axes between them.
    The result's `warnings` say where the model is used outside its data.

    Args:
        model: Fitted or published, with `psa` or `sa` at several periods.
        magnitude: On the model's own scale: moment magnitude for a published one.
        distance_km: Measured as in the model's data: to the fault for a published one.
        epsilon: ε, the standard deviations above the median.
        ground_class: For a model that was fitted by class.
        variables: Whatever else the model depends on, such as {"vs30_m_s": 400}.
        geometric_mean: Give the level of one horizontal, by the usual ratio, where the model's own component
            is the larger of two (1.11 times that) or their vector (1.25 times).
    """
    spectral = next((name for name in model.measures if name in SPECTRAL), None)
    relations = sorted(
        model.select(spectral, ground_class=ground_class), key=lambda r: r.measure.period_s or 0
    )
    measure, periods_s = relations[0].measure, [r.measure.period_s or 0 for r in relations]
    for name in sorted({"magnitude", "distance_km"} & set(variables or ())):
        raise InputError(f"Give the target's {name} by itself, not among `variables`.")
    given = {"magnitude": magnitude, "distance_km": distance_km}
    scenario = scenario_for(model.name, relations[0], given, variables, ground_class)
    if measure.name not in SPECTRAL or len(set(periods_s)) < 2:
        raise InputError(
            f"Model {model.name!r} gives no spectrum. Use morikawa_fujiwara_2013, or fit one with "
            "measure: psa or sa, and several periods_s."
        )
    predictions = [relation.predict(scenario) for relation in relations]
    warnings = list(dict.fromkeys(warning for found in predictions for warning in found.warnings))
    if ignores_class(relations[0], ground_class):
        warnings.append(f"Model {model.name!r} has no ground classes, so the target is for all ground.")
    if len(set(periods_s)) < len(periods_s):
        raise InputError(f"Model {model.name!r} has a spectrum for each ground class: give ground_class.")
    gal = np.array([found.median[0] for found in predictions])
    sigmas = [float(np.max(found.sigma)) for found in predictions if found.sigma is not None]
    vertical = measure.direction == "vertical"
    name = f"{model.name} at M {magnitude:g}, {distance_km:g} km" + ", vertical" * vertical
    component = measure.component
    if geometric_mean and measure.over_geometric_mean != 1:
        gal, component = gal / measure.over_geometric_mean, "geometric_mean"
    if isinstance(model, PublishedModel):
        facts = predictions[0].assumed | scenario
        name += f", {facts['earthquake_type']}, Vs30 {facts['vs30_m_s']:g} m/s"
        name += ", vector of two horizontals" * (component == "rotd100")
    if epsilon:
        if len(sigmas) < len(relations):
            raise InputError(f"Model {model.name!r} has no standard deviation, so epsilon does not apply.")
        gal = gal * [10 ** (epsilon * sigma) for sigma in sigmas]
        name += f", {epsilon:+g} σ"
    damping = 0.05 if measure.damping is None else measure.damping
    if not 0.01 <= damping <= 0.3:
        raise InputError(f"A target's damping is from 0.01 to 0.3, but model {model.name!r} has {damping:g}.")
    table = tabulated(
        periods_s, gal, response="sa" if measure.name == "sa" else "psa", damping=damping, name=name
    )
    remedy = "a model of horizontal motion. Fit one with direction: vertical."

    def sigma_ln(at_s: Floats) -> Floats:
        return np.log(10) * np.interp(np.log(at_s), np.log(periods_s), sigmas)

    return replace(
        table,
        warnings=tuple(warnings),
        vertical=vertical,
        if_used_as_vertical=None if vertical else remedy,
        component=component,
        sigma_ln=sigma_ln if len(sigmas) == len(relations) else None,
    )
