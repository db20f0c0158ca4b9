"""The parameters of `microtremor_hv`."""

from typing import Annotated

from pydantic import Field, model_validator

from yure.kinds.shared.ranges import Range
from yure.kinds.shared.site_curves import (
    OverStations,
)
from yure.parameters import FormLayout
from yure.site.hv.ratio import Horizontals, Smoothed


class MicrotremorParameters(OverStations):
    """A station's H/V ratio from ambient vibration, with the SESAME criteria. Counts need no calibration."""

    layout = FormLayout(only_with={"rejection_deviations": ("reject_windows", True)})

    window_s: Annotated[float, Field(ge=2, le=3600)] = 60
    """The length of each window. They do not overlap."""
    smoothing_constant: Annotated[float, Field(ge=5, le=500)] = 40
    """Konno and Ohmachi's b; a larger one smooths less."""
    horizontals: Horizontals = "squared_average"
    """Geopsy's √((NS² + EW²) / 2), or the `vector_sum`, which is √2 times larger."""
    smoothed: Smoothed = "amplitude"
    """Geopsy and hvsrpy smooth amplitude; Ohsaki smooths power."""
    frequency_range_hz: Range = (0.2, 20)
    """The curve's ends, between which peaks are sought."""
    reject_windows: bool = True
    """Drop windows whose peak frequency is an outlier. Windows with a gap are always dropped."""
    rejection_deviations: Annotated[float, Field(ge=1, le=10)] | None = None
    """How many standard deviations from the mean make an outlier; 2 by default."""
    max_sta_lta: Annotated[float, Field(gt=1)] | None = None
    """Drop windows in which one second's mean amplitude passes this multiple of the record's median."""

    @model_validator(mode="after")
    def _consistent(self) -> "MicrotremorParameters":
        if self.rejection_deviations and not self.reject_windows:
            raise ValueError("rejection_deviations applies only with reject_windows: true")
        if self.frequency_range_hz[0] * self.window_s < 1:
            raise ValueError(
                f"a window of {self.window_s:g} s holds no frequency below {1 / self.window_s:.3g} Hz: "
                "lengthen window_s, or raise the lower end of frequency_range_hz"
            )
        return self
