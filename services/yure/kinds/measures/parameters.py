"""What a `measures` step takes."""

from typing import Annotated

from pydantic import Field, model_validator

from yure.kinds.core.splitting import OverRecords
from yure.kinds.shared.ranges import Range
from yure.measures.record import PERIODS_S, Smoothing
from yure.parameters import FormLayout
from yure.signal.oscillator import Interpolation, Response


class MeasuresParameters(OverRecords):
    """Peaks, response and Fourier spectra, JMA intensity, SI, energy and duration of each record."""

    layout = FormLayout(
        only_with={
            "smoothing_constant": ("fourier", "konno_ohmachi"),
            "bandwidth_hz": ("fourier", "parzen"),
            "frequency_range_hz": ("fourier", "konno_ohmachi", "parzen"),
        }
    )

    periods_s: Annotated[
        list[Annotated[float, Field(ge=1e-3, le=1e3)]], Field(min_length=1, max_length=2000)
    ] = list(PERIODS_S)  # noqa: RUF012
    """Of the response spectra; by default 61 from 0.02 to 10 s."""
    damping: Annotated[float, Field(ge=0, lt=1)] = 0.05
    """A share of critical: 0.05 is 5%. Sweep it for several."""
    responses: Annotated[list[Response], Field(max_length=5)] = ["psa", "sa", "psv", "sv", "sd"]  # noqa: RUF012
    """Pseudo and absolute acceleration, pseudo and relative velocity, and relative displacement."""
    interpolation: Interpolation = "linear"
    """Between samples: `linear` as PEER does, or `band_limited`, right up to the Nyquist frequency."""
    low_cut_hz: Annotated[float, Field(ge=1e-3, le=10)] | None = None
    """A high-pass for peak velocity and displacement. By default 0.1 Hz if the record is raw, else none."""
    fourier: Smoothing = "konno_ohmachi"
    """The window that smooths the Fourier spectra; `none` leaves those spectra out."""
    smoothing_constant: Annotated[float, Field(ge=5, le=500)] | None = None
    """konno_ohmachi: b; 40 by default."""
    bandwidth_hz: Annotated[float, Field(ge=0.01, le=5)] | None = None
    """parzen: its bandwidth; 0.2 Hz by default."""
    frequency_range_hz: Range | None = None
    """Of the Fourier spectra, at 200 frequencies. By default from 0.1 Hz to the Nyquist frequency."""

    @model_validator(mode="after")
    def _consistent(self) -> "MeasuresParameters":
        if len(set(self.periods_s)) < len(self.periods_s):
            raise ValueError("a period is given twice in periods_s")
        if self.smoothing_constant and self.fourier != "konno_ohmachi":
            raise ValueError("smoothing_constant applies only with fourier: konno_ohmachi")
        if self.bandwidth_hz and self.fourier != "parzen":
            raise ValueError("bandwidth_hz applies only with fourier: parzen")
        if self.frequency_range_hz and self.fourier == "none":
            raise ValueError("frequency_range_hz does not apply with fourier: none")
        return self
