"""Random motions at every support, by spectral representation or by the autoregression."""

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from yure.errors import require_choice
from yure.model import Model
from yure.multipoint.autoregression import Autoregression, AutoregressiveSampler
from yure.multipoint.realisations import FieldSource, SupportField, realise
from yure.multipoint.spectra import GotoKameda, Spectrum
from yure.multipoint.spectral import SpectralSampler
from yure.multipoint.stationary import Envelope, SupportMotions
from yure.multipoint.supports import SupportLayout
from yure.record import COMPONENT_NAMES, Floats
from yure.signal.filters import taper

Method = Literal["spectral", "ar"]
EnvelopeTimes = tuple[float | None, float | None]  # its rise and its strong part in s; None for the default


def random_field(
    layout: SupportLayout,
    spectra: Sequence[Spectrum],
    sample_count: int,
    time_step_s: float,
    *,
    method: Method = "spectral",
    rms_gal: float | None = None,
    pga_gal: float | None = None,
    components: Sequence[str] = ("h1",),
    vertical_ratio: float = 0.5,
    envelope_s: EnvelopeTimes | None = (None, None),
    seed: int = 1,
    realisations: Iterable[int] = (0,),
) -> SupportField:
    """Each support has its own spectrum in `spectra`, or else the one that suits its target."""
    require_choice("method", method, Method)
    count, step_s, field = sample_count, time_step_s, layout.field
    envelopes = _envelopes(layout, step_s * np.arange(count, dtype=np.float64), envelope_s)
    strong_s = step_s * (count if envelopes is None else (envelopes[0] ** 4).sum())
    targets = [support.target for support in layout.supports if support.target]
    compatible = {target: target.power_spectrum(strong_s) for target in set(targets)}
    spectra = [compatible[target] for target in targets] or spectra
    sampler: SpectralSampler | AutoregressiveSampler
    model, warnings = None, []
    if method == "ar":
        ground_hz = layout.supports[0].predominant_frequency_hz or 0
        sampler = AutoregressiveSampler(field, GotoKameda(ground_hz), count, step_s, rms_gal=rms_gal or 1)
        model, warnings = _stored(sampler.model, layout, ground_hz, rms_gal or 1.0), sampler.model.warnings
    else:
        sampler = SpectralSampler(field, spectra, count, step_s)

    def draw(name: str, random: np.random.Generator) -> tuple[SupportMotions, float]:
        sample = sampler.draw(random)
        motions = sample.steady() if envelopes is None else sample.enveloped(envelopes)
        size = vertical_ratio if name == "ud" else 1.0
        if pga_gal:
            size *= pga_gal / abs(motions.acceleration_gal).max(axis=1).mean()
        return motions.scaled(size), size

    ends = taper(np.ones(count), 0.05)
    source = FieldSource(
        time_step_s=step_s,
        azimuths_deg=dict.fromkeys(sorted(components, key=COMPONENT_NAMES.index)),
        draw=draw,
        spectrum=lambda support, hz: spectra[support](hz),
        windows=ends if envelopes is None else envelopes,
        taper=ends if envelopes is None else 1.0,
        vertical_ratio=vertical_ratio,
        autoregression=model,
    )
    return realise(layout, source, seed, realisations, warnings)


def _envelopes(layout: SupportLayout, time_s: Floats, envelope_s: EnvelopeTimes | None) -> Floats | None:
    field = layout.field
    field.require_crossing_within(time_s[-1] * (0.5 if envelope_s else 2))
    if not envelope_s:
        return None
    return Envelope.filling(time_s[-1] - field.delays_s.max(), *envelope_s)(time_s - field.delays_s[:, None])


def _stored(fit: Autoregression, layout: SupportLayout, ground_hz: float, rms_gal: float) -> Model:
    """All that a covariance analysis needs. Supports at one place share a series."""
    data = {
        **vars(fit),
        "order": len(fit.coefficients),
        "coefficients": fit.coefficients.tolist(),
        "noise_covariance_cm2": fit.noise_covariance_cm2.tolist(),
        "supports": layout.names,
        "series_of_support": layout.field.place_of.tolist(),
        "delays_s": layout.field.delays_s.tolist(),
        "predominant_frequency_hz": ground_hz,
        "rms_gal": rms_gal,
    }
    name = f"Ground displacement at {len(layout.supports)} supports"
    return Model(type="autoregression", name=name, data=data)
