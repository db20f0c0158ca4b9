"""What a `compare` step takes."""

from typing import Annotated

from pydantic import Field, model_validator

from yure.kinds.core.kind import Parameters, Positive
from yure.kinds.core.references import Records
from yure.kinds.shared.ranges import Range
from yure.kinds.shared.targets import Target
from yure.parameters import FormLayout
from yure.selection.comparison import Compared
from yure.selection.compliance import Mean
from yure.targets.spectrum import Damping

_Ratio = Annotated[float, Field(gt=0, le=10)]


class ComplianceLimits(Parameters):
    """A ratio is of a spectrum to the target, at any period in the range: 0.9 is 90%."""

    layout = FormLayout(shown="least_mean_ratio least_ratio least_count")

    least_mean_ratio: _Ratio | None = None
    """Of the set's mean."""
    greatest_mean_ratio: _Ratio | None = None
    """Of the set's mean."""
    least_ratio: _Ratio | None = None
    """Of each motion."""
    greatest_ratio: _Ratio | None = None
    """Of each motion."""
    greatest_correlation: Annotated[float, Field(ge=0, le=1)] | None = None
    """Between a motion's two horizontals, of either sign."""
    least_duration_s: Positive | None = None
    """Of each horizontal, from 5% to 95% of its Arias intensity."""
    least_count: Annotated[int, Field(ge=1)] | None = None
    """Of records in the set."""


class CompareParameters(Parameters):
    """Judge a set of motions as a set: against a target spectrum and your limits, or against recordings."""

    layout = FormLayout(
        questions={
            "Compare with": {
                "A target spectrum": "target* limits mean",
                "Recordings of an earthquake": "recordings* damping",
            }
        }
    )

    records: Records
    """The set."""
    target: Target | None = None
    """The spectrum that it must fit."""
    recordings: Records | None = None
    """Or one earthquake's records. A motion is paired with the station whose code names its site."""
    period_range_s: Range | None = None
    """By default 0.1-5 s, or as much of that as the target covers."""
    component: Compared | None = None
    """How the horizontals are combined, or `each` alone. By default a model's way, else `geometric_mean`."""
    limits: ComplianceLimits | None = None
    """With a target: what your code asks of the set. The result says whether each is met."""
    mean: Mean | None = None
    """With a target: `arithmetic`, the default, as codes average spectra; or `geometric`."""
    damping: Damping | None = None
    """With recordings: a share of critical; 0.05 by default. A target has its own."""

    @model_validator(mode="after")
    def _consistent(self) -> "CompareParameters":
        if (self.target is None) == (self.recordings is None):
            raise ValueError("give either `target` or `recordings`")
        if self.recordings and (self.limits or self.mean or self.component == "each"):
            raise ValueError("`limits`, `mean` and `component: each` apply with a target only")
        if self.target and self.damping:
            raise ValueError("give the damping in the target")
        if self.target and self.period_range_s and (spectrum := self.target.written_spectrum()):
            spectrum(self.period_range_s)
        return self
