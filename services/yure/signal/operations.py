"""The operations of `process`, as a user writes them."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from yure.kinds.core.kind import NonNegative, Parameters, Positive
from yure.record import Record
from yure.signal import processing
from yure.signal.integration import RAW_LOW_CUT_HZ
from yure.signal.processing import Done

_Corner = Annotated[float, Field(ge=1e-4, le=1e5)]
_Span = Annotated[float, Field(ge=0, le=1e6)]


def _given(parameters: Parameters) -> list[str]:
    return [name for name, value in vars(parameters).items() if value is not None]


def _exactly_one(parameters: Parameters) -> None:
    if len(_given(parameters)) != 1:
        raise ValueError(f"give exactly one of {', '.join(vars(parameters))}")


class Baseline(Parameters):
    method: Literal["high_pass", "polynomial", "keep_offset", "mean", "pre_event"] = "high_pass"
    """The first two end at rest, and `keep_offset` at a permanent offset. The last two only shift it."""
    low_cut_hz: _Corner | None = None
    """high_pass: the corner; 0.1 Hz by default."""
    degree: Annotated[int, Field(ge=1, le=10)] | None = None
    """polynomial: its degree in acceleration; 4 by default."""
    shaking_start_s: Positive | None = None
    """keep_offset: when the baseline starts to shift; by default it is searched for."""
    shaking_end_s: Positive | None = None
    """keep_offset: when it has settled; by default it is searched for."""

    @model_validator(mode="after")
    def _of_the_method(self) -> "Baseline":
        own = {
            "high_pass": ["low_cut_hz"],
            "polynomial": ["degree"],
            "keep_offset": ["shaking_start_s", "shaking_end_s"],
        }
        if extra := [name for name in _given(self) if name not in ["method", *own.get(self.method, [])]]:
            raise ValueError(f"method {self.method} takes no {' or '.join(extra)}")
        if self.shaking_start_s and self.shaking_end_s and self.shaking_start_s >= self.shaking_end_s:
            raise ValueError("shaking_start_s must be before shaking_end_s")
        return self

    def apply(self, record: Record) -> Done:
        if self.method == "high_pass":
            return processing.filter_band(record, self.low_cut_hz or RAW_LOW_CUT_HZ, None)
        if self.method == "polynomial":
            return processing.remove_polynomial(record, self.degree or 4)
        if self.method == "keep_offset":
            return processing.keep_offset(record, self.shaking_start_s, self.shaking_end_s)
        return processing.remove_level(record, pre_event=self.method == "pre_event")


class Filter(Parameters):
    low_cut_hz: _Corner | None = None
    """Pass what lies above this. It corrects the baseline too, and removes any permanent offset."""
    high_cut_hz: _Corner | None = None
    """Pass what lies below this. It must be below the Nyquist frequency."""
    order: Annotated[int, Field(ge=1, le=12)] = 4
    """Of the Butterworth filter, which runs forwards and backwards: the gain is one half at a corner."""

    @model_validator(mode="after")
    def _has_a_band(self) -> "Filter":
        if not (self.low_cut_hz or self.high_cut_hz):
            raise ValueError("give low_cut_hz, high_cut_hz or both")
        if self.low_cut_hz and self.high_cut_hz and self.low_cut_hz >= self.high_cut_hz:
            raise ValueError("low_cut_hz must be below high_cut_hz")
        return self

    def apply(self, record: Record) -> Done:
        return processing.filter_band(record, self.low_cut_hz, self.high_cut_hz, self.order)


class Taper(Parameters):
    share: Annotated[float, Field(gt=0, le=0.5)] = 0.05
    """Of the length, at each end."""

    def apply(self, record: Record) -> Done:
        return processing.taper(record, self.share)


class Trim(Parameters):
    start_s: NonNegative = 0
    """From the first sample, as it is after the operations before this one."""
    end_s: Positive | None = None
    """From the same sample; by default the record's end."""

    @model_validator(mode="after")
    def _has_a_span(self) -> "Trim":
        if self.end_s is None and not self.start_s:
            raise ValueError("give start_s, end_s or both")
        if self.end_s and self.start_s >= self.end_s:
            raise ValueError("start_s must be before end_s")
        return self

    def apply(self, record: Record) -> Done:
        return processing.trim(record, self.start_s, self.end_s)


class Pad(Parameters):
    before_s: _Span = 0
    """Stillness to add before the record."""
    after_s: _Span = 0
    """Stillness to add after it."""

    @model_validator(mode="after")
    def _adds(self) -> "Pad":
        if not (self.before_s or self.after_s):
            raise ValueError("give before_s, after_s or both")
        return self

    def apply(self, record: Record) -> Done:
        return processing.pad(record, self.before_s, self.after_s)


class Resample(Parameters):
    time_step_s: Annotated[float, Field(ge=1e-5, le=100)]
    """The new step, in any ratio to the old."""

    def apply(self, record: Record) -> Done:
        return processing.resample(record, self.time_step_s)


class Rotate(Parameters):
    azimuth_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    """Of the first horizontal, clockwise from north; the second is 90° on. 0 gives ns and ew."""
    to: Literal["radial"] | None = None
    """h1 points away from the epicentre, and h2 is transverse."""

    @model_validator(mode="after")
    def _one_direction(self) -> "Rotate":
        _exactly_one(self)
        return self

    def apply(self, record: Record) -> Done:
        return processing.turn(record, self.azimuth_deg)


class Scale(Parameters):
    factor: Annotated[float, Field(ge=-1e6, le=1e6)] | None = None
    """For all components; a negative one reverses them."""
    pga_gal: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """One factor for all, which gives the larger horizontal this peak acceleration."""
    pgv_cm_s: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """The same, for its peak velocity."""

    @model_validator(mode="after")
    def _one_factor(self) -> "Scale":
        _exactly_one(self)
        if self.factor == 0:
            raise ValueError("a factor of 0 would leave no motion")
        return self

    def apply(self, record: Record) -> Done:
        peak = self.pga_gal or self.pgv_cm_s or 0
        factor = self.factor or processing.factor_to_peak(record, peak, velocity=self.pga_gal is None)
        return processing.scale(record, factor)


class Operation(Parameters):
    """One operation, as in {filter: {low_cut_hz: 0.1}}, or {taper: {}} for its defaults."""

    baseline: Baseline | None = None
    """Correct the baseline."""
    filter: Filter | None = None
    """A zero-phase high-pass, low-pass or band-pass filter."""
    taper: Taper | None = None
    """Fade both ends with a cosine."""
    trim: Trim | None = None
    """Keep a stretch of time."""
    pad: Pad | None = None
    """Lengthen the record."""
    resample: Resample | None = None
    """Change the time step, without aliasing."""
    rotate: Rotate | None = None
    """Turn the horizontals."""
    scale: Scale | None = None
    """Multiply the motion."""

    @property
    def name(self) -> str:
        return _given(self)[0]

    def apply(self, record: Record) -> Done:
        return getattr(self, self.name).apply(record)

    @model_validator(mode="after")
    def _one_operation(self) -> "Operation":
        if len(_given(self)) != 1:
            raise ValueError(
                "give one operation in each entry, as in {filter: {low_cut_hz: 0.1}} or {taper: {}}"
            )
        return self
