"""The `microtremor_hv` kind: a station's H/V ratio from ambient vibration."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Store, each_usable
from yure.kinds.core.opening import Source
from yure.kinds.microtremor_hv.figures import figures
from yure.kinds.microtremor_hv.parameters import MicrotremorParameters
from yure.kinds.microtremor_hv.results import MicrotremorItem, SesameResult, WindowResult
from yure.kinds.shared.site_curves import (
    PeakResult,
    by_stations,
    peak_fields,
    site_curve,
    station_frequencies,
    stations,
)
from yure.record import Floats, Record
from yure.site import microtremor_hv
from yure.site.hv.microtremor import WindowRatios
from yure.site.hv.station import MeanMicrotremorRatio, mean_microtremor_hv


def run(parameters: MicrotremorParameters, store: Store) -> Outcome:
    items, models, warnings, skipped = [], [], list[str](), list[str]()
    deviations = (parameters.rejection_deviations or 2) if parameters.reject_windows else None
    for key, entries in stations(parameters, store).items():
        frequency_hz = station_frequencies(
            parameters.frequency_range_hz, parameters.frequency_count, entries, warnings
        )
        cut = partial(_windows_of, parameters, frequency_hz)
        if not (found := dict(each_usable(store, [entry.id for entry in entries], cut, skipped))):
            continue
        try:
            mean = mean_microtremor_hv(
                list(found.values()),
                rejection_deviations=deviations,
                max_sta_lta=parameters.max_sta_lta,
                name=key[0],
            )
        except InputError as error:
            skipped.append(str(error))
            continue
        fields, site = site_curve(key, mean.curve, mean.peak, "microtremors", parameters.horizontals)
        items.append(_item(parameters, fields, mean, found))
        models += site
        warnings += mean.warnings
    return Outcome(items=items, models=models, warnings=warnings, skipped=skipped)


def _windows_of(
    parameters: MicrotremorParameters, frequency_hz: Floats, record: Record
) -> tuple[str, WindowRatios]:
    settings = parameters.model_dump(include={"window_s", "smoothing_constant", "horizontals", "smoothed"})
    return record.id, microtremor_hv(record, frequency_hz, **settings)


def _item(
    parameters: MicrotremorParameters,
    fields: dict[str, Any],
    mean: MeanMicrotremorRatio,
    found: dict[str, WindowRatios],
) -> MicrotremorItem:
    kept, sesame = np.array([reason is None for reason in mean.rejected]), mean.sesame
    logs = np.log(mean.window_peaks_hz[kept & np.isfinite(mean.window_peaks_hz)])
    starts = [(id, start) for id, windows in found.items() for start in windows.start_s]
    return MicrotremorItem(
        **fields,
        smoothed=parameters.smoothed,
        peak=PeakResult(**peak_fields(mean.peak)) if mean.peak else None,
        window_s=parameters.window_s,
        smoothing_constant=parameters.smoothing_constant,
        window_count=int(kept.sum()),
        rejected_count=int((~kept).sum()),
        window_peak_hz=np.exp(logs.mean()) if logs.size else None,
        window_peak_log_std=logs.std(ddof=1) if logs.size > 1 else None,
        sesame=SesameResult(**asdict(sesame), reliable=sesame.reliable, clear_peak=sesame.clear_peak)
        if sesame
        else None,
        windows=[
            WindowResult(
                record_id=id, start_s=start, peak_frequency_hz=hz if hz > 0 else None, rejected=reason
            )
            for (id, start), hz, reason in zip(starts, mean.window_peaks_hz, mean.rejected, strict=True)
        ],
    )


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
    figures=figures,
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
    prominent=("records", "window_s", "frequency_range_hz", "horizontals"),
    example={"records": "@records", "window_s": 60},
    sources=(
        "SESAME (2004), Guidelines for the implementation of the H/V spectral ratio technique on ambient "
        "vibrations",
        Source(
            "Cox, Cheng, Vantassel and Manuel (2020), A statistical representation and frequency-domain "
            "window-rejection algorithm for single-station HVSR measurements",
            when=lambda p: p.reject_windows,
        ),
    ),
)
