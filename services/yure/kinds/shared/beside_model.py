"""A synthetic motion's spectrum beside Morikawa and Fujiwara's, as a result."""

from yure.attenuation.yardstick import BesideModel
from yure.kinds.core.kind import Result
from yure.kinds.shared.ranges import rounded


class SpectrumBesideModel(Result):
    """Absolute acceleration at 5% damping, as the geometric mean of the horizontals."""

    periods_s: list[float]
    """Of the values."""
    motion_gal: list[float]
    """The motion's."""
    model_gal: list[float]
    """The median of morikawa_fujiwara_2013 for the same scenario: its vector over 1.25."""
    model_sigma_ln: list[float]
    """That model's standard deviation, in natural logarithms."""
    highest_ratio: float
    """Of the motion's to the model's, over the periods."""
    lowest_ratio: float
    """Likewise."""

    @classmethod
    def of(cls, found: BesideModel) -> "SpectrumBesideModel":
        curves = {name: rounded(values) for name, values in vars(found).items()}
        return cls(**curves, highest_ratio=found.ratio.max(), lowest_ratio=found.ratio.min())
