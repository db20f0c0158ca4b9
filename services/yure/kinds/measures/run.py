"""The `measures` kind: peaks, spectra, intensity and duration of each record, and a flatfile of them."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from yure import measures
from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Store, each_usable
from yure.kinds.core.splitting import OverRecords, by_records
from yure.kinds.shared.facts import RecordFacts, record_facts
from yure.kinds.shared.ranges import Range, rounded
from yure.measures.directions import directional_peaks, directional_spectra, smoothed_fourier
from yure.record import Floats, Record
from yure.signal.integration import RAW_LOW_CUT_HZ
from yure.signal.oscillator import OVERSAMPLING, Interpolation, Response
from yure.signal.processing import ground_acceleration
from yure.signal.quality import drifts
from yure.table import Cell, Table

_DECADE = (1, 1.1, 1.2, 1.3, 1.5, 1.7, 2, 2.2, 2.5, 2.7, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 9)
_PERIODS_S = [*(round(t / scale, 4) for scale in (100, 10, 1) for t in _DECADE if t / scale >= 0.02), 10.0]
SPECTRUM_FIELDS = {"psa": "psa_gal", "sa": "sa_gal", "psv": "psv_cm_s", "sv": "sv_cm_s", "sd": "sd_cm"}
_NOT_IN_FLATFILE = {
    *SPECTRUM_FIELDS.values(),
    "periods_s",
    "frequency_hz",
    "fourier_cm_s",
    "missing",
    "table_id",
}

Values = dict[str, float]
Curves = dict[str, list[float]]


class MeasuresParameters(OverRecords):
    """Peaks, response and Fourier spectra, JMA intensity, SI, energy and duration of each record."""

    periods_s: Annotated[
        list[Annotated[float, Field(ge=1e-3, le=1e3)]], Field(min_length=1, max_length=2000)
    ] = _PERIODS_S
    """Of the response spectra; by default 61 from 0.02 to 10 s."""
    damping: Annotated[float, Field(ge=0, lt=1)] = 0.05
    """A share of critical: 0.05 is 5%. Sweep it for several."""
    responses: Annotated[list[Response], Field(max_length=5)] = ["psa", "sa", "psv", "sv", "sd"]  # noqa: RUF012
    """Pseudo and absolute acceleration, pseudo and relative velocity, and relative displacement."""
    interpolation: Interpolation = "linear"
    """Between samples: `linear` as PEER does, or `band_limited`, right up to the Nyquist frequency."""
    low_cut_hz: Annotated[float, Field(ge=1e-3, le=10)] | None = None
    """A high-pass for peak velocity and displacement. By default 0.1 Hz if the record is raw, else none."""
    fourier: Literal["konno_ohmachi", "parzen", "none"] = "konno_ohmachi"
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


class MeasuresItem(RecordFacts):
    pga_gal: Values
    """Peak acceleration of each component, and `rotd50` and `rotd100` if there are two horizontals."""
    pgv_cm_s: Values
    """Peak velocity, likewise."""
    pgd_cm: Values
    """Peak displacement, likewise."""
    low_cut_hz: float | None
    """The high-pass that velocity and displacement went through."""
    jma_intensity: float | None
    """JMA's instrumental intensity."""
    jma_class: str | None
    """Its class, from 0 to 7, such as 5-lower."""
    si_cm_s: Values
    """Each component's SI value."""
    arias_m_s: Values
    """Arias intensity."""
    cav_cm_s: Values
    """Cumulative absolute velocity."""
    significant_duration_s: Values
    """From 5% to 95% of the Arias intensity."""
    significant_duration_5_75_s: Values
    """From 5% to 75% of it."""
    missing: dict[str, str]
    """Each measure that this record cannot give, and why."""
    damping: float
    """Of the response spectra."""
    interpolation: Interpolation
    """What the response spectra took the motion to be between samples."""
    periods_s: list[float]
    """The periods of the response spectra."""
    psa_gal: Curves | None = None
    """Pseudo-acceleration of each component, and `rotd50` and `rotd100`."""
    sa_gal: Curves | None = None
    """Absolute acceleration, likewise."""
    psv_cm_s: Curves | None = None
    """Pseudo-velocity."""
    sv_cm_s: Curves | None = None
    """Relative velocity."""
    sd_cm: Curves | None = None
    """Relative displacement."""
    frequency_hz: list[float] | None = None
    """The frequencies of the Fourier spectra."""
    fourier_cm_s: Curves | None = None
    """Each component's smoothed Fourier amplitude of acceleration."""
    table_id: str | None = None
    """A flatfile with this record's row, which `attenuation_fit` and `residuals` take."""


def run(parameters: MeasuresParameters, store: Store) -> Outcome:
    warnings, skipped = list[str](), list[str]()
    items = list(
        each_usable(store, parameters.records.ids, partial(_measured, parameters, warnings), skipped)
    )
    if not items:
        return Outcome(items=[], skipped=skipped)
    table = _flatfile(items)
    items = [item.model_copy(update={"table_id": table.id}) for item in items]
    return Outcome(items=items, tables=[table], warnings=list(dict.fromkeys(warnings)), skipped=skipped)


def _measured(parameters: MeasuresParameters, warnings: list[str], record: Record) -> MeasuresItem:
    step, missing = record.time_step_s, dict[str, str]()
    gal = {name: ground_acceleration(record, name) for name in record.component_names}

    def of_each(field: str, measure: Callable[[Floats, float], float]) -> dict[str, Values]:
        values = {}
        for name, samples in gal.items():
            try:
                values[name] = measure(samples, step)
            except InputError as error:
                missing[f"{field}.{name}"] = str(error)
        return {field: values}

    has = f"the record has only {', '.join(gal)}"
    if len(record.horizontals) < 2:
        missing["rotd50"] = missing["rotd100"] = f"They need two horizontals; {has}."
    intensity = None
    try:
        if len(gal) < 3:
            raise InputError(f"It needs three components; {has}.")
        intensity = measures.jma_intensity(list(gal.values()), step)
    except InputError as error:
        missing["jma_intensity"] = str(error)
    low_cut_hz = parameters.low_cut_hz or (RAW_LOW_CUT_HZ if record.raw else None)
    if not low_cut_hz and record.origin != "generated" and drifts(record):
        warnings.append(
            f"The displacement of {record.name} drifts, so its peak velocity and displacement may be too "
            "large. Give low_cut_hz, or correct its baseline with a process step."
        )
    pga, pgv, pgd = directional_peaks(record, low_cut_hz)
    spectra = directional_spectra(
        record, parameters.periods_s, parameters.damping, parameters.responses, parameters.interpolation
    )
    fields: dict[str, Any] = {
        SPECTRUM_FIELDS[response]: _curves(found) for response, found in spectra.items()
    }
    if parameters.fourier != "none":
        fields |= _fourier(parameters, record, missing, warnings)
    return MeasuresItem(
        **record_facts(record),
        pga_gal=pga,
        pgv_cm_s=pgv,
        pgd_cm=pgd,
        low_cut_hz=low_cut_hz,
        jma_intensity=intensity,
        jma_class=None if intensity is None else measures.jma_class(intensity),
        **of_each("si_cm_s", measures.si_value_cm_s),
        **of_each("arias_m_s", measures.arias_intensity_m_s),
        **of_each("cav_cm_s", measures.cumulative_absolute_velocity_cm_s),
        **of_each("significant_duration_s", measures.significant_duration_s),
        **of_each("significant_duration_5_75_s", partial(measures.significant_duration_s, end_share=0.75)),
        missing=missing,
        damping=parameters.damping,
        interpolation=parameters.interpolation,
        periods_s=parameters.periods_s,
        **fields,
    )


def _fourier(
    parameters: MeasuresParameters, record: Record, missing: dict[str, str], warnings: list[str]
) -> dict[str, Any]:
    nyquist_hz = 0.5 / record.time_step_s
    lowest_hz, highest_hz = parameters.frequency_range_hz or (0.1, nyquist_hz)
    lowest_hz = max(lowest_hz, 1 / (record.sample_count * record.time_step_s))
    if lowest_hz >= min(highest_hz, nyquist_hz):
        missing["fourier_cm_s"] = "The record holds none of the frequencies in frequency_range_hz."
        return {}
    held = (lowest_hz, min(highest_hz, nyquist_hz))
    if parameters.frequency_range_hz not in (None, held):
        warnings.append(
            f"The Fourier spectra of {record.name} are cut to what it holds, {held[0]:.3g}-{held[1]:g} Hz."
        )
    frequency_hz = np.geomspace(*held, 200)
    bandwidth_hz = (parameters.bandwidth_hz or 0.2) if parameters.fourier == "parzen" else None
    amplitudes = smoothed_fourier(record, frequency_hz, parameters.smoothing_constant or 40, bandwidth_hz)
    return {"frequency_hz": rounded(frequency_hz), "fourier_cm_s": _curves(amplitudes)}


def _curves(curves: dict[str, Floats]) -> Curves:
    return {name: rounded(values) for name, values in curves.items()}


def _flatfile(items: Sequence[MeasuresItem]) -> Table:
    """A row for each record, with columns such as pga_gal_rotd50 and psa_gal_rotd50_0.075s."""
    rows, periods_s = [], tuple(items[0].periods_s)
    for item in items:
        row: dict[str, Cell] = {}
        for field, value in vars(item).items():
            if field in ("psa_gal", "sa_gal"):
                for name, curve in (value or {}).items():
                    row.update(zip(_column_names(f"{field}_{name}", periods_s), curve, strict=True))
            elif field in _NOT_IN_FLATFILE:
                continue
            elif isinstance(value, dict):
                row |= {f"{field}_{name}": number for name, number in value.items()}
            else:
                row[field] = float(value) if isinstance(value, int) else value
        rows.append(row)
    names = dict.fromkeys(name for row in rows for name in row)
    return Table(name="measures", columns={name: [row.get(name) for row in rows] for name in names})


@lru_cache(maxsize=16)
def _column_names(prefix: str, periods_s: tuple[float, ...]) -> list[str]:
    return [f"{prefix}_{period:.15g}s" for period in periods_s]


def memory_mb(parameters: MeasuresParameters, store: Store) -> float:
    largest = max(entry.sample_count for entry in store.entries(parameters.records.ids))
    return 200 + 1e-6 * largest * (400 + 50 * OVERSAMPLING * (parameters.interpolation == "band_limited"))


KIND = Kind(
    name="measures",
    title="Measures and spectra",
    family="Records",
    prominent=("periods_s", "damping"),
    parameters=MeasuresParameters,
    item=MeasuresItem,
    run=run,
    split=by_records,
    makes=("tables",),
    memory_mb=memory_mb,
    columns=("name", "magnitude", "distance_km", "pga_gal", "pgv_cm_s", "jma_intensity", "si_cm_s"),
    example={"records": "@records"},
    sources=(
        "Nigam and Jennings (1969), Calculation of response spectra from strong-motion earthquake records",
        "Japan Meteorological Agency, 計測震度の算出方法 (how instrumental intensity is calculated)",
    ),
)
