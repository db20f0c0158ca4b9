"""What a user writes for an `attenuation_fit` step."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from yure.attenuation import (
    joyner_boore,
    kawashima,
    linear_form,
)
from yure.attenuation.forms import Form
from yure.attenuation.measure import SPECTRAL, Direction, MeasureName
from yure.attenuation.regression.problem import Method
from yure.kinds.core.kind import Name
from yure.kinds.shared.models import Probability
from yure.kinds.shared.observed import Observed, Text
from yure.parameters import FormLayout


class AttenuationFitParameters(Observed):
    """An attenuation relation from records or flatfiles: by least squares, two stages or mixed effects."""

    layout = FormLayout(
        questions={
            "Data": {"Records": "records* component sensor low_cut_hz", "A flatfile": "table* columns unit"},
            "Equation": {"A usual form": "form offset_km", "Your own terms": "terms*"},
        },
        only_with={
            "damping": ("measure", "psa", "sa"),
            "station_terms": ("method", "ml", "reml"),
            "offset_km": ("form", None, "kawashima"),
        },
    )

    measure: MeasureName = "pga"
    """What to predict. `other` takes a table's positive values as they are."""
    direction: Direction = "horizontal"
    """Horizontal and vertical motion are fitted apart."""
    damping: Annotated[float, Field(gt=0, lt=1)] | None = None
    """Of a spectrum, as a share of critical; 0.05 by default."""
    method: Method = "least_squares"
    """The Hokkaido paper's pooled fit; Joyner and Boore's two stages; or mixed effects by `ml` or `reml`."""
    form: Literal["kawashima", "joyner_boore"] | None = None
    """X = a 10^(b M) (Δ + 30)^c, the default; or log10 X = a + b M − log10 r + c r, with r = √(d² + h²)."""
    terms: (
        Annotated[list[Text], Field(max_length=100)]
        | Annotated[dict[Name, Text], Field(max_length=100)]
        | None
    ) = None
    """Instead of a form: columns or arithmetic on them, besides an intercept. A mapping names them."""
    offset_km: Annotated[float, Field(ge=0, le=1000)] | Literal["fit"] | None = None
    """What Kawashima's form adds to the distance: 30 by default, another number, or `fit`."""
    fixed: Annotated[dict[Text, float], Field(max_length=100)] = Field({})
    """Coefficients to hold, such as {b: 0.567} for one earthquake."""
    station_terms: bool | None = None
    """Cross station terms with event terms, in `ml` or `reml`. By default, if `columns` has a station."""
    by_ground_class: bool = False
    """Fit each ground class too, besides all ground."""
    probability: Probability = 0.5
    """The share of observations that the band holds."""
    cross_validate: bool = False
    """Also find the error on earthquakes that are left out of the fit."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_measure(self.measure, self.direction)
        if self.measure in SPECTRAL and not (
            self.periods_s or (self.columns and "{period}" in self.columns.value)
        ):
            raise ValueError(f"measure {self.measure} needs `periods_s`")
        if self.damping and self.measure not in SPECTRAL:
            raise ValueError("`damping` applies to measure psa or sa")
        if self.form and self.terms is not None:
            raise ValueError("give either `form` or `terms`")
        if self.offset_km is not None and (self.terms is not None or self.form == "joyner_boore"):
            raise ValueError("`offset_km` applies to form kawashima")
        if self.offset_km is not None and "offset_km" in self.fixed:
            raise ValueError("`offset_km` is both given and fixed; keep one")
        if self.station_terms and self.method not in ("ml", "reml"):
            raise ValueError("`station_terms` needs method ml or reml")
        self.chosen_form()
        return self

    def chosen_form(self) -> Form:
        if self.terms is not None:
            form = linear_form(self.terms)
        elif self.form == "joyner_boore":
            form = joyner_boore()
        else:
            form = (
                kawashima()
                if self.offset_km is None
                else kawashima(offset_km=None if self.offset_km == "fit" else self.offset_km)
            )
        return form.holding(self.fixed)
