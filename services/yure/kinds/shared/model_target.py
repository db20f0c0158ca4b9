"""A model's spectrum for a scenario, as a target."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from yure.attenuation.measure import SPECTRAL
from yure.attenuation.prediction import GroundMotionModel, scenario_for
from yure.attenuation.published.model import PublishedModel
from yure.attenuation.published.table import PUBLISHED
from yure.kinds.core.kind import NonNegative, Store
from yure.kinds.core.references import Models
from yure.kinds.shared.models import Magnitude, ModelInputs, ground_motion_model
from yure.kinds.shared.target_way import TargetWay
from yure.parameters import FormLayout
from yure.phase import NAKAO
from yure.record import GroundClass
from yure.targets.predicted import predicted_spectrum
from yure.targets.spectrum import TargetSpectrum


class _ModelAt(TargetWay):
    marked_by = "model"
    model: Models
    """A model of spectral acceleration: fitted, or published, such as `morikawa_fujiwara_2013`."""
    magnitude: Magnitude
    """On the model's own scale: moment magnitude for a published one."""
    distance_km: NonNegative
    """In the model's own measure: to the fault for a published one."""


class ModelTarget(ModelInputs, _ModelAt):
    """A ground-motion model's spectrum for a scenario."""

    layout = FormLayout(
        shown="model magnitude distance_km conditioning_period_s epsilon design_gal earthquake_type vs30_m_s",
        takes={"model": "attenuation"},
    )

    ground_class: GroundClass | None = None
    """1 is stiff and 3 is soft. For a model that goes by Vs30, it stands for 600, 300 or 170 m/s."""
    variables: Annotated[dict[str, float], Field(max_length=50)] | None = None
    """Values of any other variables in a fitted model's form."""
    epsilon: Annotated[float, Field(ge=-4, le=4)] = 0
    """Standard deviations above its median."""
    component: Literal["own", "geometric_mean"] = "own"
    """The model's own or, to match each horizontal to, the level of one: a vector model's over 1.25."""

    @model_validator(mode="after")
    def _has_a_spectrum(self) -> Self:
        for word in self.model.words:
            if word == NAKAO.name or (
                word in PUBLISHED and not set(SPECTRAL) & set(PUBLISHED[word].measures)
            ):
                raise ValueError(
                    f"{word} gives no spectrum: use morikawa_fujiwara_2013, or fit a model with measure psa "
                    "or sa"
                )
            if word in PUBLISHED:
                self._spectrum(PUBLISHED[word])
        return self

    @property
    def assumed(self) -> dict[str, Any]:
        """What a published model takes for the values that were left blank."""
        if not isinstance(model := PUBLISHED.get(next(iter(self.model.words), "")), PublishedModel):
            return {}
        relation = model.select(next(name for name in model.measures if name in SPECTRAL))[0]
        given = {"magnitude": self.magnitude, "distance_km": self.distance_km}
        scenario = scenario_for(model.name, relation, given, self.inputs, self.ground_class)
        return {**relation.predict(scenario).assumed, **scenario}

    def spectrum(self, store: Store) -> TargetSpectrum:
        return self._spectrum(ground_motion_model(self.model.only("The target's model"), store))

    def _spectrum(self, model: GroundMotionModel) -> TargetSpectrum:
        return predicted_spectrum(
            model,
            self.magnitude,
            self.distance_km,
            epsilon=self.epsilon,
            ground_class=self.ground_class,
            variables=self.inputs | (self.variables or {}),
            geometric_mean=self.component == "geometric_mean",
        ).scaled(self.scale)
