"""How parameters name a target spectrum."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from yure.attenuation import AttenuationModel
from yure.errors import InputError, suggest
from yure.kinds.core.kind import NonNegative, Parameters, Positive, Store
from yure.kinds.core.references import Models
from yure.kinds.core.registry import PUBLISHED_MODELS
from yure.matching import TargetSpectrum, asce7, eurocode8, jra2017, notification1461, tabulated
from yure.record import GroundClass

_CODES: dict[str, Any] = {
    "jra2017": jra2017,
    "notification1461": notification1461,
    "eurocode8": eurocode8,
    "asce7": asce7,
}
# For each source of a target: the fields that it needs, and those that it may have.
_FIELDS = {
    "jra2017": (("level", "ground_class"), ("motion_type", "zone_factor")),
    "notification1461": (("level",), ("zone_factor",)),
    "eurocode8": (("ag_g", "ground_type"), ("spectrum_type", "damping", "vertical")),
    "asce7": (("sds_g", "sd1_g", "long_period_s"), ()),
    "a table": (("periods_s",), ("sa_gal", "psa_gal", "damping")),
    "a model": (("model", "magnitude", "distance_km"), ("ground_class", "variables", "epsilon")),
}
_InG = Annotated[float, Field(gt=0, le=10)]
_Values = Annotated[list[Annotated[float, Field(gt=0, le=1e6)]], Field(min_length=2, max_length=5000)]


class Target(Parameters):
    """A response spectrum: a design code's, a table, or what an attenuation model predicts."""

    code: Literal["jra2017", "notification1461", "eurocode8", "asce7"] | None = None
    """Japan's highway bridges or buildings, in absolute acceleration; Europe's or the US's, in pseudo."""
    level: Literal[1, 2] | None = None
    """jra2017: the level. notification1461: 1 is the rare earthquake, and 2 the very rare."""
    motion_type: Literal[1, 2] | None = None
    """jra2017, level 2: 1 is a plate-boundary earthquake, and 2 an inland one."""
    ground_class: GroundClass | None = None
    """jra2017, or a model fitted by class: 1 is stiff and 3 is soft."""
    zone_factor: Annotated[float, Field(ge=0.5, le=1.5)] | None = None
    """jra2017: c_z, c_Iz or c_IIz. notification1461: Z. 1 by default."""
    ag_g: _InG | None = None
    """eurocode8: the design acceleration on type A ground, importance factor included."""
    ground_type: Literal["A", "B", "C", "D", "E"] | None = None
    """eurocode8: the ground type."""
    spectrum_type: Literal[1, 2] | None = None
    """eurocode8: 1, the default, or 2 where magnitudes up to 5.5 govern."""
    vertical: bool | None = None
    """eurocode8: true for the vertical spectrum."""
    sds_g: _InG | None = None
    """asce7: S_DS."""
    sd1_g: _InG | None = None
    """asce7: S_D1."""
    long_period_s: Positive | None = None
    """asce7: T_L."""
    periods_s: Annotated[list[NonNegative], Field(min_length=2, max_length=5000)] | None = None
    """A table's periods. Between them it is straight on logarithmic axes."""
    sa_gal: _Values | None = None
    """A table's absolute acceleration at each period."""
    psa_gal: _Values | None = None
    """A table's pseudo-acceleration at each period."""
    damping: Annotated[float, Field(ge=0.01, le=0.3)] | None = None
    """eurocode8, or a table: a share of critical; 0.05 by default."""
    model: Models | None = None
    """An attenuation model of spectral acceleration at several periods."""
    magnitude: Annotated[float, Field(ge=0, le=10)] | None = None
    """For the model."""
    distance_km: NonNegative | None = None
    """For the model."""
    variables: Annotated[dict[str, float], Field(max_length=50)] | None = None
    """For the model: values of any other variables in its form."""
    epsilon: Annotated[float, Field(ge=-4, le=4)] | None = None
    """For the model: standard deviations above its median; 0 by default."""
    scale: Annotated[float, Field(ge=1e-3, le=1e3)] = 1
    """A factor on the whole spectrum."""

    @property
    def source(self) -> str:
        return self.code or ("a model" if self.model else "a table")

    @property
    def given(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if v is not None and k not in ("code", "scale")}

    @model_validator(mode="after")
    def _complete(self) -> "Target":
        if not (self.code or self.model or self.periods_s):
            raise ValueError(f"give a code ({', '.join(_CODES)}), a table of periods_s, or a model")
        needed, optional = _FIELDS[self.source]
        if missing := [name for name in needed if name not in self.given]:
            raise ValueError(f"{self.source} needs {' and '.join(missing)}")
        if extra := [name for name in self.given if name not in needed + optional]:
            raise ValueError(
                f"{self.source} takes no {' or '.join(extra)}; it takes {', '.join(needed + optional)}"
            )
        if self.code == "jra2017" and (self.level == 2) != (self.motion_type is not None):
            raise ValueError(
                "level 2 needs motion_type, 1 or 2" if self.level == 2 else "level 1 has no motion_type"
            )
        if self.periods_s and (self.sa_gal is None) == (self.psa_gal is None):
            raise ValueError(
                "a table needs either sa_gal (absolute acceleration) or psa_gal (pseudo), not both"
            )
        if self.model and (published := set(self.model.words) & set(PUBLISHED_MODELS)):
            raise ValueError(f"{min(published)} gives no spectrum: fit a model with measure psa or sa")
        self.written_spectrum()
        return self

    def written_spectrum(self) -> TargetSpectrum | None:
        """The spectrum, if it needs nothing stored."""
        if self.code:
            return _CODES[self.code](**self.given).scaled(self.scale)
        if self.periods_s:
            values, damping = self.sa_gal or self.psa_gal or [], self.damping or 0.05
            table = tabulated(
                self.periods_s, values, response="sa" if self.sa_gal else "psa", damping=damping
            )
            return table.scaled(self.scale)
        return None


def target_spectrum(target: Target, store: Store) -> TargetSpectrum:
    """Pass its `warnings` on to the user."""
    return target.written_spectrum() or _predicted(target, store).scaled(target.scale)


def _predicted(target: Target, store: Store) -> TargetSpectrum:
    assert target.model and target.magnitude is not None and target.distance_km is not None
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
    return replace(table, warnings=tuple(warnings), vertical=first.measure.direction == "vertical")
