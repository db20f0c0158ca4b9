"""The operations of `process_record`, as a user writes them."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from yure.parameters import Either, NonNegative, Parameters, Positive, Way
from yure.record import Record
from yure.signal import processing
from yure.signal.integration import RAW_LOW_CUT_HZ
from yure.signal.processing import Done

_Corner = Annotated[float, Field(ge=1e-4, le=1e5)]
_Peak = Annotated[float, Field(gt=0, le=1e6)]
_Span = Annotated[float, Field(ge=0, le=1e6)]


def _given(parameters: Parameters) -> list[str]:
    return [name for name, value in vars(parameters).items() if value is not None]


class HighPass(Way):
    """A high-pass filter, which ends at rest."""

    marked_by = "method"
    method: Literal["high_pass"] = "high_pass"
    """The default."""
    low_cut_hz: _Corner = RAW_LOW_CUT_HZ
    """The corner."""

    def apply(self, record: Record) -> Done:
        return processing.filter_band(record, self.low_cut_hz, None)


class Polynomial(Way):
    """A polynomial fitted to the displacement, which ends at rest."""

    marked_by = "method"
    method: Literal["polynomial"]
    """It needs no corner frequency."""
    degree: Annotated[int, Field(ge=1, le=10)] = 4
    """Its degree in acceleration."""

    def apply(self, record: Record) -> Done:
        return processing.remove_polynomial(record, self.degree)


class KeepOffset(Way):
    """Keep the permanent offset."""

    marked_by = "method"
    method: Literal["keep_offset"]
    """For a record near the fault."""
    shaking_start_s: Positive | None = None
    """When the baseline starts to shift; by default it is searched for."""
    shaking_end_s: Positive | None = None
    """When it has settled; by default it is searched for."""

    @model_validator(mode="after")
    def _in_order(self) -> "KeepOffset":
        if self.shaking_start_s and self.shaking_end_s and self.shaking_start_s >= self.shaking_end_s:
            raise ValueError("shaking_start_s must be before shaking_end_s")
        return self

    def apply(self, record: Record) -> Done:
        return processing.keep_offset(record, self.shaking_start_s, self.shaking_end_s)


class RemoveLevel(Way):
    """Only subtract a constant, so it may still drift."""

    marked_by = "method"
    method: Literal["mean", "pre_event"]
    """The mean of the whole record, or of what comes before the first motion."""

    def apply(self, record: Record) -> Done:
        return processing.remove_level(record, pre_event=self.method == "pre_event")


class BandFilter(Parameters):
    low_cut_hz: _Corner | None = None
    """Pass what lies above this. It corrects the baseline too, and removes any permanent offset."""
    high_cut_hz: _Corner | None = None
    """Pass what lies below this. It must be below the Nyquist frequency."""
    order: Annotated[int, Field(ge=1, le=12)] = 4
    """Of the Butterworth filter, which runs forwards and backwards: the gain is one half at a corner."""

    @model_validator(mode="after")
    def _has_a_band(self) -> "BandFilter":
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


class ToAzimuth(Way):
    """To an azimuth."""

    marked_by = "azimuth_deg"
    azimuth_deg: Annotated[float, Field(ge=-360, le=360)]
    """Of the first horizontal, clockwise from north; the second is 90° on. 0 gives ns and ew."""

    def apply(self, record: Record) -> Done:
        return processing.turn(record, self.azimuth_deg)


class ToRadial(Way):
    """To radial and transverse."""

    marked_by = "to"
    to: Literal["radial"]
    """h1 points away from the epicentre, and h2 is transverse."""

    def apply(self, record: Record) -> Done:
        return processing.turn(record, None)


class ByFactor(Way):
    """By a factor."""

    marked_by = "factor"
    factor: Annotated[float, Field(ge=-1e6, le=1e6)]
    """For all components; a negative one reverses them."""

    @model_validator(mode="after")
    def _leaves_motion(self) -> "ByFactor":
        if self.factor == 0:
            raise ValueError("a factor of 0 would leave no motion")
        return self

    def apply(self, record: Record) -> Done:
        return processing.scale(record, self.factor)


class ToPeakAcceleration(Way):
    """To a peak acceleration."""

    marked_by = "pga_gal"
    pga_gal: _Peak
    """Of the larger horizontal. All components get the same factor."""

    def apply(self, record: Record) -> Done:
        return processing.scale(record, processing.factor_to_peak(record, self.pga_gal, velocity=False))


class ToPeakVelocity(Way):
    """To a peak velocity."""

    marked_by = "pgv_cm_s"
    pgv_cm_s: _Peak
    """Of the larger horizontal. All components get the same factor."""

    def apply(self, record: Record) -> Done:
        return processing.scale(record, processing.factor_to_peak(record, self.pgv_cm_s, velocity=True))


Baseline = Annotated[HighPass | Polynomial | KeepOffset | RemoveLevel, Either("give a method")]
Rotate = Annotated[ToAzimuth | ToRadial, Either("give exactly one of azimuth_deg, to")]
Scale = Annotated[
    ByFactor | ToPeakAcceleration | ToPeakVelocity, Either("give exactly one of factor, pga_gal, pgv_cm_s")
]


class Operation(Parameters):
    """One operation, as in {filter: {low_cut_hz: 0.1}}, or {taper: {}} for its defaults."""

    baseline: Baseline | None = None
    """Correct the baseline."""
    filter: BandFilter | None = None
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
