"""From a `multipoint` step's parameters to something that draws its realisations."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.kinds.core.kind import Store
from yure.kinds.core.references import Models
from yure.kinds.multipoint.parameters import Multipoint
from yure.kinds.shared.supports import EnvelopeShape
from yure.model import Model
from yure.multipoint.autoregression import Autoregression, AutoregressiveSampler
from yure.multipoint.coherency import MODELS
from yure.multipoint.field import WaveField
from yure.multipoint.spectra import (
    CloughPenzien,
    GotoKameda,
    Spectrum,
    record_spectrum,
    with_rms,
)
from yure.multipoint.spectral import SpectralSampler
from yure.multipoint.stationary import Envelope, SupportMotions
from yure.multipoint.supports import Goal
from yure.record import COMPONENT_NAMES, Floats
from yure.signal.filters import taper
from yure.signal.integration import RAW_LOW_CUT_HZ, acceleration


@dataclass(frozen=True, kw_only=True)
class Source:
    """What the three methods have in common."""

    time_step_s: float
    azimuths_deg: dict[str, float | None]  # of each component, in a record's order
    draw: Callable[
        [str, np.random.Generator], tuple[SupportMotions, float]
    ]  # and the factor that scaled them
    spectrum: Callable[[int, Floats], Floats]  # a support's target, in the first component
    windows: Floats  # the shape in time of what is measured
    taper: Floats | float = 1.0  # for measuring a motion that does not end at rest
    autoregression: Autoregression | None = None
    raw: bool = False


def wave_field(parameters: Multipoint, store: Store, warnings: list[str]) -> WaveField:
    choice, first, last = parameters.coherency, parameters.supports[0], parameters.supports[-1]
    along_deg = math.degrees(math.atan2(last.east_m - first.east_m, last.north_m - first.north_m))
    data: dict[str, Any] = {
        "model": choice.model,
        "constants": choice.constants,
        "propagation_azimuth_deg": along_deg % 360,
    }
    if choice.fitted:
        data = _model(store, choice.fitted, "coherency", "coherency", "a coherency step").data
    given = parameters.model_dump(
        include={"apparent_velocity_m_s", "propagation_azimuth_deg"}, exclude_none=True
    )
    wave: dict[str, Any] = {
        name: data.get(name) for name in ("apparent_velocity_m_s", "propagation_azimuth_deg")
    } | given
    if None in wave.values():
        raise InputError(
            "The fitted model has no wave. Give apparent_velocity_m_s and propagation_azimuth_deg."
        )
    field = WaveField(
        positions_m=[(support.east_m, support.north_m) for support in parameters.supports],
        coherency=MODELS[data["model"]](**data["constants"]),
        **wave,
    )
    nearest_m, farthest_m = data.get("distance_range_m", (0, math.inf))
    apart_m = field.distances_m[field.distances_m > 0]
    if len(parameters.supports) > 1 and not apart_m.size:
        warnings.append("All the supports are at one place, so no wave passes them. Give east_m and north_m.")
    if ((apart_m < nearest_m / 2) | (apart_m > 2 * farthest_m)).any():
        warnings.append(
            f"The coherency was fitted between {nearest_m:,.0f} and {farthest_m:,.0f} m, and is extrapolated "
            f"to supports {apart_m.min():,.0f} to {apart_m.max():,.0f} m apart."
        )
    return field


def ground_frequencies(parameters: Multipoint, store: Store) -> list[float | None]:
    def frequency(name: str, value: float | Models | None) -> float | None:
        if not isinstance(value, Models):
            return value
        model = _model(store, value, f"The predominant frequency of {name}", "site", "an hv step")
        if not model.data.get("predominant_frequency_hz"):
            raise InputError(f"{model.name} has no predominant frequency. Give one for {name} as a number.")
        return model.data["predominant_frequency_hz"]

    common = parameters.predominant_frequency_hz
    return [frequency(s.name, s.predominant_frequency_hz or common) for s in parameters.supports]


def _model(store: Store, reference: Models, parameter: str, type: str, maker: str) -> Model:
    id = reference.only(parameter)
    if not id.startswith(Models.prefix) or (model := store.model(id)).type != type:
        raise InputError(f"{parameter} needs the model of {maker}, which {id} is not.")
    return model


def random_source(
    parameters: Multipoint,
    store: Store,
    field: WaveField,
    grounds_hz: list[float | None],
    goals: list[Goal | None],
) -> Source:
    """Methods `spectral` and `ar`."""
    count, step_s = parameters.sample_count, parameters.step_s
    names = sorted(parameters.components or ["h1"], key=COMPONENT_NAMES.index)
    envelopes = _envelopes(parameters, field)
    strong_s = step_s * (count if envelopes is None else (envelopes[0] ** 4).sum())
    compatible = {goal: goal.power_spectrum(strong_s) for goal in set(goals) if goal}
    spectra = [compatible[goal] for goal in goals if goal] or _spectra(parameters, store, grounds_hz)
    sampler: SpectralSampler | AutoregressiveSampler
    if parameters.method == "ar":
        sampler = AutoregressiveSampler(
            field, GotoKameda(grounds_hz[0] or 0), count, step_s, rms_gal=parameters.rms_gal or 1
        )
    else:
        sampler = SpectralSampler(field, spectra, count, step_s)

    def draw(name: str, random: np.random.Generator) -> tuple[SupportMotions, float]:
        sample = sampler.draw(random)
        motions = sample.steady() if envelopes is None else sample.enveloped(envelopes)
        size = parameters.vertical_share if name == "ud" else 1.0
        if parameters.pga_gal:
            size *= parameters.pga_gal / abs(motions.acceleration_gal).max(axis=1).mean()
        return motions.scaled(size), size

    ends = taper(np.ones(count), 0.05)
    return Source(
        time_step_s=step_s,
        azimuths_deg=dict.fromkeys(names),
        draw=draw,
        spectrum=lambda support, hz: spectra[support](hz),
        windows=ends if envelopes is None else envelopes,
        taper=ends if envelopes is None else 1.0,
        autoregression=sampler.model if isinstance(sampler, AutoregressiveSampler) else None,
    )


def _envelopes(parameters: Multipoint, field: WaveField) -> Floats | None:
    time_s = parameters.step_s * np.arange(parameters.sample_count, dtype=np.float64)
    field.require_crossing_within(time_s[-1] * (2 if parameters.envelope == "none" else 0.5))
    if parameters.envelope == "none":
        return None
    shape = parameters.envelope if isinstance(parameters.envelope, EnvelopeShape) else EnvelopeShape()
    return Envelope.filling(time_s[-1] - field.delays_s.max(), shape.rise_s, shape.strong_s)(
        time_s - field.delays_s[:, None]
    )


def _spectra(parameters: Multipoint, store: Store, grounds_hz: list[float | None]) -> list[Spectrum]:
    nyquist_hz = 0.5 / parameters.step_s

    @cache
    def spectrum(ground_hz: float | None) -> Spectrum:
        shape: Spectrum
        if ground_hz is None:
            assert parameters.spectrum_from
            record = store.record(parameters.spectrum_from.only("spectrum_from"))
            low_cut_hz = parameters.low_cut_hz or RAW_LOW_CUT_HZ
            each = [
                record_spectrum(acceleration(record, component.name), record.time_step_s, low_cut_hz)
                for component in record.horizontals or record.components
            ]

            def shape(hz: Floats) -> Floats:
                return np.mean([one(hz) for one in each], axis=0)

            return with_rms(shape, parameters.rms_gal, nyquist_hz) if parameters.rms_gal else shape
        parameters.check_carried(ground_hz)
        shape = GotoKameda(ground_hz)
        if parameters.spectrum == "clough_penzien":
            shape = CloughPenzien(
                ground_hz, ground_damping=parameters.ground_damping or 0.6, low_cut_hz=parameters.low_cut_hz
            )
        return with_rms(shape, parameters.rms_gal or 1, nyquist_hz)

    return [spectrum(ground_hz) for ground_hz in grounds_hz]
