"""A synthetic motion's spectrum beside Morikawa and Fujiwara's, as evidence of its level."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yure.attenuation.published.morikawa_fujiwara_2013 import MORIKAWA_FUJIWARA_2013
from yure.measures import response_spectrum
from yure.record import Floats

PERIODS_S = (0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0)
LONG_PERIODS_S = (*PERIODS_S, 7.0, 10.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class BesideModel:
    """Absolute acceleration at 5% damping, as the geometric mean of the horizontals."""

    periods_s: Floats
    motion_gal: Floats
    model_gal: Floats  # the median
    model_sigma_ln: Floats

    @property
    def ratio(self) -> Floats:
        return self.motion_gal / self.model_gal


def beside_model(
    horizontals_gal: Sequence[Floats] | Floats,
    time_step_s: float,
    scenario: Mapping[str, ArrayLike],
    periods_s: Sequence[float] = PERIODS_S,
) -> BesideModel:
    """At those periods that the time step can carry, and the longest whatever it is."""
    periods = np.array([t for t in periods_s if t >= 4 * time_step_s] or periods_s[-1:])
    spectra = [response_spectrum(gal, time_step_s, periods, response="sa") for gal in horizontals_gal]
    model = MORIKAWA_FUJIWARA_2013.predict(scenario, periods_s=periods.tolist())
    return BesideModel(
        periods_s=periods,
        motion_gal=np.prod(spectra, axis=0) ** (1 / len(spectra)),
        model_gal=model.median[:, 0]
        / MORIKAWA_FUJIWARA_2013.select(periods_s=[1])[0].measure.over_geometric_mean,
        model_sigma_ln=math.log(10) * np.ravel(model.sigma),  # type: ignore[arg-type]
    )
