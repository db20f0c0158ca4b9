"""What a `coherency` step reports."""

import numpy as np

from yure.kinds.core.kind import Result
from yure.multipoint.array import ArrayAnalysis
from yure.multipoint.estimation import ArrayEstimate
from yure.record import Floats

_DISTANCE_GROUPS = 6


class DistanceCurves(Result):
    """Means over pairs of stations that are about equally far apart."""

    distance_m: float
    """Their mean distance."""
    pairs: int
    """How many."""
    lagged: list[float]
    """The modulus of the coherency."""
    plane_wave: list[float]
    """Its real part once the wave's delay is taken out. The model is fitted to this."""
    fitted: list[float]
    """The model's."""


class CoherencyItem(Result):
    """One earthquake on one array."""

    model_id: str
    """For the `coherency` of a `multipoint` step."""
    event: str | None
    """The earthquake's name."""
    component: str
    """The one analysed."""
    stations: int
    """How many were used."""
    realisations: int
    """How many records of each station were pooled."""
    window_range_s: tuple[float, float]
    """As used."""
    apparent_velocity_m_s: float
    """Of the plane wave that fits best."""
    propagation_azimuth_deg: float
    """Where it goes, clockwise from north. Its source lies the opposite way."""
    model: str
    """The form that was fitted."""
    constants: dict[str, float]
    """Its constants, under the names that `multipoint` takes."""
    misfit: float
    """The RMS difference between the model and the plane-wave coherency, over all pairs and bands."""
    distance_range_m: tuple[float, float]
    """Of the pairs."""
    frequency_hz: list[float]
    """The middles of the bands."""
    noise_floor: list[float]
    """The lagged coherency that unrelated motions would show in each band."""
    curves: list[DistanceCurves]
    """From near pairs to far ones."""


def coherency_item(array: ArrayAnalysis) -> CoherencyItem:
    estimate = array.estimate
    predicted = array.coherency(estimate.distance_m[:, None], estimate.frequency_hz)
    return CoherencyItem(
        **array.model.data,
        model_id=array.model.id,
        event=array.event,
        component=array.component,
        stations=len(array.stations),
        realisations=array.realisations,
        window_range_s=estimate.window_range_s,
        misfit=np.sqrt(np.mean((estimate.plane_wave - predicted) ** 2)),
        noise_floor=estimate.noise_floor.tolist(),
        curves=_curves(estimate, predicted),
    )


def _curves(estimate: ArrayEstimate, predicted: Floats) -> list[DistanceCurves]:
    logs = np.log(np.maximum(estimate.distance_m, 1e-3 * estimate.distance_m.max()))
    group = np.digitize(logs, np.linspace(logs.min(), logs.max(), _DISTANCE_GROUPS + 1)[1:-1])
    return [
        DistanceCurves(
            distance_m=estimate.distance_m[within].mean(),
            pairs=int(within.sum()),
            lagged=estimate.lagged[within].mean(axis=0).tolist(),
            plane_wave=estimate.plane_wave[within].mean(axis=0).tolist(),
            fitted=predicted[within].mean(axis=0).tolist(),
        )
        for within in group == np.unique(group)[:, None]
    ]
