"""What a `spectrum_match` step takes."""

from pydantic import model_validator

from yure.kinds.core.splitting import OverRecords
from yure.kinds.shared.ranges import Range
from yure.kinds.shared.targets import Target
from yure.matching.record import Matched, Vertical
from yure.parameters import FormLayout


class MatchParameters(OverRecords):
    """Change each record until its response spectrum fits a target, keeping its phase and character."""

    layout = FormLayout(
        questions={
            "The vertical": {"Has no target": "vertical", "Has a target of its own": "vertical_target*"}
        }
    )

    target: Target
    """The spectrum that the horizontals are matched to."""
    period_range_s: Range | None = None
    """The periods that must fit. By default, as much of 0.1-5 s as the target covers."""
    component: Matched | None = None
    """What must fit: `each` horizontal, the default unless a model is of RotD100; or the pair's RotD."""
    vertical: Vertical | None = None
    """`follow`, the default, gives it the horizontals' gain, so that V/H stays; `keep` leaves it alone."""
    vertical_target: Target | None = None
    """A spectrum to match the vertical to, in place of that."""
    scale_first: bool = False
    """Scale the whole record to the target's level first, with any offset and what is outside the range."""
    correct_baseline: bool | None = None
    """Whether to high-pass the record first. By default, if it is a recording that does not end at rest."""

    @model_validator(mode="after")
    def _consistent(self) -> "MatchParameters":
        if self.vertical and self.vertical_target:
            raise ValueError("give vertical or vertical_target, not both")
        for target in (self.target, self.vertical_target):
            if self.period_range_s and target and (spectrum := target.written_spectrum()):
                spectrum(self.period_range_s)
        if self.period_range_s and self.period_range_s[1] > 2000 * self.period_range_s[0]:
            raise ValueError("the ends of period_range_s may differ by a factor of 2,000 at most")
        return self
