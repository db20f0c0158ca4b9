"""A model's spectrum for a scenario, as a target."""

from typing import Annotated

from pydantic import Field, model_validator

from yure.kinds.core.kind import NonNegative, Store
from yure.kinds.core.references import Models
from yure.kinds.core.registry import PUBLISHED_MODELS
from yure.kinds.shared.models import ground_motion_model
from yure.kinds.shared.target_way import TargetWay
from yure.record import GroundClass
from yure.targets.predicted import predicted_spectrum
from yure.targets.spectrum import TargetSpectrum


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
        return predicted_spectrum(
            ground_motion_model(self.model.only("The target's model"), store),
            self.magnitude,
            self.distance_km,
            epsilon=self.epsilon,
            ground_class=self.ground_class,
            variables=self.variables,
        ).scaled(self.scale)
