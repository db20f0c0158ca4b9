"""The `microtremor_hv` kind: a station's H/V ratio from ambient vibration."""

from dataclasses import asdict
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Result, Store, each_usable
from yure.kinds.shared.ranges import Range
from yure.kinds.shared.site_curves import (
    OverStations,
    PeakResult,
    SiteCurve,
    by_stations,
    peak_fields,
    site_curve,
    station_frequencies,
    stations,
)
from yure.model import Model
from yure.record import Floats, Record, Sensor
from yure.site import consistent_windows, highest_peak, mean_curve, microtremor_hv, sesame_criteria
from yure.site.hv.microtremor import WindowRatios, peak_frequencies
from yure.site.hv.ratio import Horizontals, Smoothed

Rejection = Literal["gap", "transient", "outlier"]


class MicrotremorParameters(OverStations):
    """A station's H/V ratio from ambient vibration, with the SESAME criteria. Counts need no calibration."""

    window_s: Annotated[float, Field(ge=2, le=3600)] = 60
    """The length of each window. They do not overlap."""
    smoothing_constant: Annotated[float, Field(ge=5, le=500)] = 40
    """Konno and Ohmachi's b; a larger one smooths less."""
    horizontals: Horizontals = "squared_average"
    """Geopsy's √((NS² + EW²) / 2), or the `vector_sum`, which is √2 times larger."""
    smoothed: Smoothed = "amplitude"
    """Geopsy and hvsrpy smooth amplitude; Ohsaki smooths power."""
    frequency_range_hz: Range = (0.2, 20)
    """The curve's ends, between which peaks are sought."""
    reject_windows: bool = True
    """Drop windows whose peak frequency is an outlier. Windows with a gap are always dropped."""
    rejection_deviations: Annotated[float, Field(ge=1, le=10)] | None = None
    """How many standard deviations from the mean make an outlier; 2 by default."""
    max_sta_lta: Annotated[float, Field(gt=1)] | None = None
    """Drop windows in which one second's mean amplitude passes this multiple of the record's median."""

    @model_validator(mode="after")
    def _consistent(self) -> "MicrotremorParameters":
        if self.rejection_deviations and not self.reject_windows:
            raise ValueError("rejection_deviations applies only with reject_windows: true")
        if self.frequency_range_hz[0] * self.window_s < 1:
            raise ValueError(
                f"a window of {self.window_s:g} s holds no frequency below {1 / self.window_s:.3g} Hz: "
                "lengthen window_s, or raise the lower end of frequency_range_hz"
            )
        return self


class Window(Result):
    record_id: str
    """The record that it is cut from."""
    start_s: float
    """From the record's start."""
    peak_frequency_hz: float | None
    """Of its own highest peak."""
    rejected: Rejection | None
    """Why it is left out of the curve and all statistics; None if it is in them."""


class Criterion(Result):
    name: str
    """What is compared."""
    value: float | None
    """What was found."""
    limit: float
    """The guideline's threshold."""
    passed: bool
    """Whether the value is on the right side of it."""


class Sesame(Result):
    reliable: bool
    """All three criteria for a reliable curve hold."""
    clear_peak: bool
    """At least five of the six criteria for a clear peak hold."""
    reliability: list[Criterion]
    """Criteria i to iii for the curve."""
    clarity: list[Criterion]
    """Criteria i to vi for the peak."""


class MicrotremorItem(SiteCurve):
    window_s: float
    """The length of each window."""
    smoothing_constant: float
    """Konno and Ohmachi's b."""
    window_count: int
    """How many windows the mean is of."""
    rejected_count: int
    """How many were left out."""
    window_peak_hz: float | None
    """The geometric mean of the windows' own peak frequencies."""
    window_peak_log_std: float | None
    """The standard deviation of their natural logarithms."""
    sesame: Sesame | None
    """None with no peak, or with a single window."""
    windows: list[Window]
    """Every window, kept or not."""


def _windows_of(
    parameters: MicrotremorParameters, frequency_hz: Floats, record: Record
) -> tuple[str, WindowRatios]:
    return record.id, microtremor_hv(
        record,
        frequency_hz,
        window_s=parameters.window_s,
        smoothing_constant=parameters.smoothing_constant,
        horizontals=parameters.horizontals,
        smoothed=parameters.smoothed,
    )


def run(parameters: MicrotremorParameters, store: Store) -> Outcome:
    items, models, warnings, skipped = [], [], list[str](), list[str]()
    for key, entries in stations(parameters, store).items():
        frequency_hz = station_frequencies(
            parameters.frequency_range_hz, parameters.frequency_count, entries, warnings
        )
        cut = partial(_windows_of, parameters, frequency_hz)
        if found := dict(each_usable(store, [entry.id for entry in entries], cut, skipped)):
            try:
                item, site = _station(parameters, key, frequency_hz, found, warnings)
            except InputError as error:
                skipped.append(str(error))
            else:
                items.append(item)
                models += site
    return Outcome(items=items, models=models, warnings=warnings, skipped=skipped)


def _station(
    parameters: MicrotremorParameters,
    key: tuple[str, Sensor],
    frequency_hz: Floats,
    found: dict[str, WindowRatios],
    warnings: list[str],
) -> tuple[MicrotremorItem, list[Model]]:
    ratios = np.concatenate([windows.ratios for windows in found.values()])
    reasons = _rejections(
        parameters, frequency_hz, ratios, np.concatenate([w.sta_lta for w in found.values()])
    )
    kept = np.array([reason is None for reason in reasons])
    if not kept.any():
        raise InputError(
            f"Every window of {key[0]} has a gap, a flat component or, if max_sta_lta is given, a transient."
        )
    if gaps := reasons.count("gap"):
        warnings.append(f"Windows of {key[0]} with a gap or a flat component were left out ({gaps}).")
    curve = mean_curve(frequency_hz, ratios[kept])
    peak = highest_peak(frequency_hz, curve.ratio)
    sesame = sesame_criteria(frequency_hz, ratios[kept], parameters.window_s)
    if peak and not (sesame and sesame.reliable):
        # A longer record adds windows, but no cycles to each.
        brief = peak.frequency_hz * parameters.window_s <= 10
        remedy = (
            "lengthen window_s" if brief else "record for longer, or leave out transients with max_sta_lta"
        )
        warnings.append(f"The curve of {key[0]} is not reliable by the SESAME criteria: {remedy}.")
    elif sesame and not sesame.clear_peak:
        warnings.append(f"The peak of {key[0]} is not clear by the SESAME criteria.")
    peaks_hz = peak_frequencies(frequency_hz, ratios)
    logs = np.log(peaks_hz[kept & np.isfinite(peaks_hz)])
    starts = [(id, start) for id, windows in found.items() for start in windows.start_s]
    fields, models = site_curve(key, curve, peak, "microtremors", warnings)
    item = MicrotremorItem(
        **fields,
        horizontals=parameters.horizontals,
        smoothed=parameters.smoothed,
        peak=PeakResult(**peak_fields(peak)) if peak else None,
        window_s=parameters.window_s,
        smoothing_constant=parameters.smoothing_constant,
        window_count=int(kept.sum()),
        rejected_count=int((~kept).sum()),
        window_peak_hz=np.exp(logs.mean()) if logs.size else None,
        window_peak_log_std=logs.std(ddof=1) if logs.size > 1 else None,
        sesame=Sesame(**asdict(sesame), reliable=sesame.reliable, clear_peak=sesame.clear_peak)
        if sesame
        else None,
        windows=[
            Window(record_id=id, start_s=start, peak_frequency_hz=hz if hz > 0 else None, rejected=reason)
            for (id, start), hz, reason in zip(starts, peaks_hz, reasons, strict=True)
        ],
    )
    return item, models


def _rejections(
    parameters: MicrotremorParameters, frequency_hz: Floats, ratios: Floats, sta_lta: Floats
) -> list[Rejection | None]:
    limit = parameters.max_sta_lta
    reasons: list[Rejection | None] = [
        "gap" if np.isnan(ratio[0]) else "transient" if limit and burst > limit else None
        for ratio, burst in zip(ratios, sta_lta, strict=True)
    ]
    if parameters.reject_windows:
        left = np.flatnonzero([reason is None for reason in reasons])
        for index in left[
            ~consistent_windows(frequency_hz, ratios[left], deviations=parameters.rejection_deviations or 2)
        ]:
            reasons[index] = "outlier"
    return reasons


def memory_mb(parameters: MicrotremorParameters, store: Store) -> float:
    counts = [entry.sample_count for entry in store.entries(parameters.records.ids)]
    return 200 + 200e-6 * max(counts)


KIND = Kind(
    name="microtremor_hv",
    title="H/V of microtremors",
    family="Sites and regions",
    parameters=MicrotremorParameters,
    item=MicrotremorItem,
    run=run,
    split=by_stations,
    makes=("models",),
    memory_mb=memory_mb,
    columns=(
        "station",
        "peak.frequency_hz",
        "peak.ratio",
        "window_count",
        "rejected_count",
        "sesame.reliable",
        "sesame.clear_peak",
    ),
    example={"records": "@records", "window_s": 60},
    sources=(
        "SESAME (2004), Guidelines for the implementation of the H/V spectral ratio technique on ambient "
        "vibrations",
        "Cox, Cheng, Vantassel and Manuel (2020), A statistical representation and frequency-domain "
        "window-rejection algorithm for single-station HVSR measurements",
    ),
)
