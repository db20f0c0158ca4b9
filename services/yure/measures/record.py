"""Every measure of a whole record."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError, require_choice
from yure.measures.directions import directional_peaks, directional_spectra, smoothed_fourier
from yure.measures.energy import (
    arias_intensity_m_s,
    cumulative_absolute_velocity_cm_s,
    significant_duration_s,
)
from yure.measures.intensity import jma_class, jma_intensity, si_value_cm_s
from yure.record import Floats, Record
from yure.signal.integration import RAW_LOW_CUT_HZ
from yure.signal.oscillator import Interpolation, Response
from yure.signal.processing import ground_acceleration
from yure.signal.quality import drifts

Smoothing = Literal["konno_ohmachi", "parzen", "none"]
_DECADE = (1, 1.1, 1.2, 1.3, 1.5, 1.7, 2, 2.2, 2.5, 2.7, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 9)
PERIODS_S = (*(round(t / scale, 4) for scale in (100, 10, 1) for t in _DECADE if t / scale >= 0.02), 10.0)
SPECTRUM_FIELDS = {"psa": "psa_gal", "sa": "sa_gal", "psv": "psv_cm_s", "sv": "sv_cm_s", "sd": "sd_cm"}
_OF_EACH_COMPONENT: dict[str, Callable[[Floats, float], float]] = {
    "si_cm_s": si_value_cm_s,
    "arias_m_s": arias_intensity_m_s,
    "cav_cm_s": cumulative_absolute_velocity_cm_s,
    "significant_duration_s": significant_duration_s,
    "significant_duration_5_75_s": partial(significant_duration_s, end_share=0.75),
}


@dataclass(frozen=True, kw_only=True)
class RecordMeasures:
    """The fields of the `measures` kind's items. Each mapping is by component, `rotd50` or `rotd100`."""

    pga_gal: dict[str, float]
    pgv_cm_s: dict[str, float]
    pgd_cm: dict[str, float]
    low_cut_hz: float | None
    jma_intensity: float | None
    jma_class: str | None
    si_cm_s: dict[str, float]
    arias_m_s: dict[str, float]
    cav_cm_s: dict[str, float]
    significant_duration_s: dict[str, float]
    significant_duration_5_75_s: dict[str, float]
    missing: dict[str, str]
    damping: float
    interpolation: Interpolation
    periods_s: Floats
    psa_gal: dict[str, Floats] | None = None
    sa_gal: dict[str, Floats] | None = None
    psv_cm_s: dict[str, Floats] | None = None
    sv_cm_s: dict[str, Floats] | None = None
    sd_cm: dict[str, Floats] | None = None
    frequency_hz: Floats | None = None
    fourier_cm_s: dict[str, Floats] | None = None
    warnings: list[str]


def measure_record(
    record: Record,
    periods_s: ArrayLike = PERIODS_S,
    damping: float = 0.05,
    *,
    responses: Sequence[Response] = ("psa", "sa", "psv", "sv", "sd"),
    interpolation: Interpolation = "linear",
    low_cut_hz: float | None = None,
    fourier: Smoothing = "konno_ohmachi",
    smoothing_constant: float = 40,
    bandwidth_hz: float = 0.2,
    frequency_range_hz: tuple[float, float] | None = None,
) -> RecordMeasures:
    """Peaks, response and Fourier spectra, JMA intensity, SI, energy and duration of a record.

    A measure that the record cannot give is named in `missing`, with the reason.

    Args:
        record: If it is raw, its mean is removed first.
        periods_s: Of the response spectra; by default 61 from 0.02 to 10 s.
        damping: A share of critical.
        responses: Which spectra to compute. See `response_spectrum`, also for `interpolation`.
        low_cut_hz: A high-pass for peak velocity and displacement. By default 0.1 Hz if raw, else none.
        fourier: The window that smooths the Fourier spectra; `none` leaves them out.
        smoothing_constant: Konno and Ohmachi's b.
        bandwidth_hz: Of Parzen's window.
        frequency_range_hz: Of the Fourier spectra; by default from 0.1 Hz to the Nyquist frequency.
    """
    require_choice("fourier", fourier, Smoothing)
    step, missing, warnings = record.time_step_s, dict[str, str](), list[str]()
    gal = {name: ground_acceleration(record, name) for name in record.component_names}
    has = f"the record has only {', '.join(gal)}"
    if len(record.horizontals) < 2:
        missing["rotd50"] = missing["rotd100"] = f"They need two horizontals; {has}."
    intensity = None
    try:
        if len(gal) < 3:
            raise InputError(f"It needs three components; {has}.")
        intensity = jma_intensity(list(gal.values()), step)
    except InputError as error:
        missing["jma_intensity"] = str(error)
    low_cut_hz = low_cut_hz or (RAW_LOW_CUT_HZ if record.raw else None)
    if not low_cut_hz and record.origin != "generated" and drifts(record):
        warnings.append(
            f"The displacement of {record.name} drifts, so its peak velocity and displacement may be too "
            "large. Give low_cut_hz, or correct its baseline with a process step."
        )
    pga, pgv, pgd = directional_peaks(record, low_cut_hz)
    spectra = directional_spectra(record, periods_s, damping, responses, interpolation)
    fields: dict[str, Any] = {SPECTRUM_FIELDS[response]: found for response, found in spectra.items()}
    if fourier != "none":
        lowest_hz, highest_hz = frequency_range_hz or (0.1, np.inf)
        held = max(lowest_hz, 1 / (record.sample_count * step)), min(highest_hz, 0.5 / step)
        if held[0] >= held[1]:
            missing["fourier_cm_s"] = "The record holds none of the frequencies in frequency_range_hz."
        else:
            if frequency_range_hz and tuple(frequency_range_hz) != held:
                cut = f"cut to what it holds, {held[0]:.3g}-{held[1]:g} Hz"
                warnings.append(f"The Fourier spectra of {record.name} are {cut}.")
            hz, parzen_hz = np.geomspace(*held, 200), bandwidth_hz if fourier == "parzen" else None
            fields |= {
                "frequency_hz": hz,
                "fourier_cm_s": smoothed_fourier(record, hz, smoothing_constant, parzen_hz),
            }
    for field, measure in _OF_EACH_COMPONENT.items():
        fields[field] = {}
        for name, samples in gal.items():
            try:
                fields[field][name] = measure(samples, step)
            except InputError as error:
                missing[f"{field}.{name}"] = str(error)
    return RecordMeasures(
        pga_gal=pga,
        pgv_cm_s=pgv,
        pgd_cm=pgd,
        low_cut_hz=low_cut_hz,
        jma_intensity=intensity,
        jma_class=None if intensity is None else jma_class(intensity),
        missing=missing,
        damping=damping,
        interpolation=interpolation,
        periods_s=np.asarray(periods_s, dtype=np.float64),
        warnings=warnings,
        **fields,
    )
