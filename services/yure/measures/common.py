"""The few measures that every stored record can be searched by."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from yure.errors import InputError
from yure.measures.energy import arias_intensity_m_s, significant_duration_s
from yure.measures.intensity import jma_intensity, si_value_cm_s
from yure.record import Record
from yure.signal.integration import RAW_LOW_CUT_HZ, motions
from yure.signal.processing import ground_acceleration
from yure.signal.rotation import rotate


@dataclass(frozen=True, kw_only=True)
class CommonMeasures:
    """Each is the larger of the horizontals' values, or the vertical's if there is no horizontal.

    The duration is that of the component with the larger Arias intensity. JMA intensity needs all three.
    """

    pga_gal: float | None = None
    pgv_cm_s: float | None = None
    pgd_cm: float | None = None
    jma_intensity: float | None = None
    si_cm_s: float | None = None
    arias_m_s: float | None = None
    significant_duration_s: float | None = None


def common_measures(record: Record) -> CommonMeasures:
    """One number for each of a record's usual measures: those that stored records are searched by.

    Each is the larger horizontal's. What the record cannot give is None; this never raises.
    For every component, and for spectra, use `measure_record`.

    Args:
        record: If it is raw, velocity and displacement are those above 0.1 Hz.
    """
    if record.quantity == "counts":
        return CommonMeasures()
    step = record.time_step_s
    names = [component.name for component in record.horizontals or record.components]
    with np.errstate(all="ignore"):
        gal = {name: ground_acceleration(record, name) for name in record.component_names}
        arias = {name: arias_intensity_m_s(gal[name], step) for name in names}
        strongest = max(names, key=lambda name: arias[name])
        try:
            moved = motions(record, names, RAW_LOW_CUT_HZ if record.raw else None)
        except InputError:  # sampled too slowly, or too briefly, for the filter
            moved = []
        return CommonMeasures(
            pga_gal=_known(lambda: max(abs(gal[name]).max() for name in names)),
            pgv_cm_s=_known(lambda: max((abs(m.velocity_cm_s).max() for m in moved), default=math.nan)),
            pgd_cm=_known(lambda: max((abs(m.displacement_cm).max() for m in moved), default=math.nan)),
            jma_intensity=_known(lambda: jma_intensity(list(gal.values()), step)) if len(gal) == 3 else None,
            si_cm_s=_known(lambda: max(si_value_cm_s(gal[name], step) for name in names)),
            arias_m_s=_known(lambda: arias[strongest]),
            significant_duration_s=_known(lambda: significant_duration_s(gal[strongest], step)),
        )


def _known(measure: Callable[[], float]) -> float | None:
    try:
        value = float(measure())
    except InputError:
        return None
    return value if math.isfinite(value) else None


def at_right_angles(record: Record) -> Record:
    """The record, with its second horizontal recomputed if their azimuths are known not to differ by 90°."""
    azimuths = [c.azimuth_deg for c in record.horizontals if c.azimuth_deg is not None]
    if len(azimuths) < 2 or abs((azimuths[1] - azimuths[0]) % 180 - 90) < 0.5:
        return record
    return rotate(record, azimuths[0])
