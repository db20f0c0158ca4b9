"""Random motions at every support, by spectral representation or by the autoregression."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from yure.errors import InputError, require_choice
from yure.model import Model
from yure.multipoint.autoregression import Autoregression, AutoregressiveSampler
from yure.multipoint.grounds import Grounds, Underlay, period_s
from yure.multipoint.realisations import FieldSource, SupportField, realise
from yure.multipoint.spectra import GotoKameda, Spectrum, record_spectrum, with_rms
from yure.multipoint.spectral import SpectralSampler
from yure.multipoint.stationary import Envelope, SupportMotions
from yure.multipoint.supports import SupportLayout
from yure.record import COMPONENT_NAMES, Floats, Record
from yure.signal.filters import taper
from yure.signal.integration import integrate
from yure.site.profile import SoilProfile

Method = Literal["spectral", "ar"]
EnvelopeTimes = tuple[float | None, float | None]
_SIZED_WITHIN = 0.002  # in the logarithm, before a last step of the secant
_MOST_SIZINGS = 12


def random_field(
    layout: SupportLayout,
    spectrum: Spectrum | Record | None = None,
    *,
    method: Method = "spectral",
    rms_gal: float | None = None,
    pga_gal: float | None = None,
    components: Sequence[str] = ("h1",),
    vertical_ratio: float = 0.5,
    envelope_s: EnvelopeTimes | None = (None, None),
    duration_s: float = 40,
    time_step_s: float = 0.01,
    seed: int = 1,
    realisations: Iterable[int] = (0,),
) -> SupportField:
    """Random motions at all supports, with the layout's coherency and the wave's delays.

    Supports on different ground, or on columns, share one field on bedrock, and each passes it up through
    its own. Otherwise the field is at the surface.

    Args:
        layout: The supports, and the wave that crosses them.
        spectrum: The field's: `GotoKameda`, `CloughPenzien`, any function from Hz to gal²/Hz, or a record
            whose spectrum to take. By default the one that suits the supports' targets.
        method: `ar` is Horikoshi, Hoshiya and Kurita's autoregression, for one Goto-Kameda spectrum.
        rms_gal: The mean of the supports' expected RMS at the surface, where the envelope is 1.
        pga_gal: Or the mean of their peaks there, reached in each realisation by one factor on the field.
        components: Their names. They are independent of each other.
        vertical_ratio: The vertical's size over a horizontal's.
        envelope_s: How long it rises and how long it holds; None in either place is a tenth and three tenths
            of the duration. With None for both together, the motion is stationary.
        duration_s: Of each motion.
        time_step_s: Between samples.
        seed: With the same seed, realisation k is always the same.
        realisations: Their numbers.

    Returns:
        The `records`, and for each of the `realisations` its `measures`.
    """
    require_choice("method", method, Method)
    if rms_gal and pga_gal:
        raise InputError("Give rms_gal or pga_gal, not both.")
    count, step_s, field = round(duration_s / time_step_s), time_step_s, layout.field
    has_columns = any(isinstance(support.ground, SoilProfile) for support in layout.supports)
    below = any(support.is_matched_below for support in layout.supports)
    grounds = layout.grounds(step_s) if has_columns or below or layout.differ_in_ground else None
    envelopes = _envelopes(layout, step_s * np.arange(count, dtype=np.float64), envelope_s)
    spectra = _spectra(
        layout, spectrum, step_s * (count if envelopes is None else (envelopes[0] ** 4).sum()), grounds
    )
    if spectrum and (rms_gal or pga_gal):
        spectra = [with_rms(spectra[0], rms_gal or 1, 0.5 / step_s)] * len(spectra)
    # A stationary motion starts early and ends late, so that the ground is in full swing throughout.
    spare = math.ceil((2 * grounds.rest_s + 3) / step_s) if grounds and envelopes is None else 0
    kept = slice(spare, spare + count)
    sampler: SpectralSampler | AutoregressiveSampler
    model, warnings = None, []
    if method == "ar":
        if grounds or not isinstance(spectrum, GotoKameda):
            raise InputError("Method ar has one Goto-Kameda spectrum at the surface. Use method spectral.")
        sampler = AutoregressiveSampler(field, spectrum, count, step_s, rms_gal=rms_gal or 1)
        layout, warnings = replace(layout, coherency=sampler.field.coherency), sampler.model.warnings
        model = _stored(sampler.model, layout, spectrum.predominant_frequency_hz, rms_gal or 1.0)
    else:
        sampler = SpectralSampler(field, spectra, count + 2 * spare, step_s)

    def draw(name: str, random: np.random.Generator) -> tuple[SupportMotions, float]:
        sample = sampler.draw(random)
        motions = sample.steady() if envelopes is None else sample.enveloped(envelopes)
        gal, size = motions.acceleration_gal, vertical_ratio if name == "ud" else 1.0
        if grounds and name != "ud" and (rms_gal or pga_gal):
            size = _bedrock_factor(grounds, gal, kept, pga_gal)
        elif pga_gal:
            size *= pga_gal / abs(gal[:, kept]).max(axis=1).mean()
        return motions.scaled(size), size

    def cut(name: str, motions: SupportMotions) -> SupportMotions:
        velocity = (
            integrate(motions.acceleration_gal[:, : spare + 1], step_s)
            + motions.initial_velocity_cm_s[:, None]
        )
        displacement = integrate(velocity, step_s)[:, -1] + motions.initial_displacement_cm
        return SupportMotions(motions.acceleration_gal[:, kept], velocity[:, -1], displacement)

    ends = taper(np.ones(count), 0.05)
    source = FieldSource(
        time_step_s=step_s,
        azimuths_deg=dict.fromkeys(sorted(components, key=COMPONENT_NAMES.index)),
        draw=draw,
        spectrum=lambda support, hz: spectra[support](hz),
        windows=ends if envelopes is None else envelopes,
        taper=ends if envelopes is None else 1.0,
        grounds=grounds,
        finish=cut,
        kept=kept,
        ground_level="surface" if layout.supports[0].ground else None,
        vertical_ratio=vertical_ratio,
        autoregression=model,
    )
    return realise(layout, source, seed, realisations, warnings)


def _envelopes(layout: SupportLayout, time_s: Floats, envelope_s: EnvelopeTimes | None) -> Floats | None:
    field = layout.field
    if time_s.size < 64:
        raise InputError(f"A motion needs 64 samples or more, not {time_s.size}.")
    field.require_crossing_within(time_s[-1] * (0.5 if envelope_s else 2))
    if not envelope_s:
        return None
    return Envelope.filling(time_s[-1] - field.delays_s.max(), *envelope_s)(time_s - field.delays_s[:, None])


def _spectra(
    layout: SupportLayout, spectrum: Spectrum | Record | None, strong_s: float, grounds: Grounds | None
) -> list[Spectrum]:
    supports = layout.supports
    if spectrum:
        return [record_spectrum(spectrum) if isinstance(spectrum, Record) else spectrum] * len(supports)
    if grounds:  # one for all: the stiffest ground's is the nearest to bedrock's
        supports = [min(supports, key=lambda support: period_s(support.ground))] * len(supports)
    targets = [support.target for support in supports if support.target]
    if len(targets) < len(supports):
        raise InputError("Give a spectrum, or a target for every support.")
    compatible = {target: target.power_spectrum(strong_s) for target in set(targets)}
    return [compatible[target] for target in targets]


def _bedrock_factor(grounds: Grounds, gal: Floats, kept: slice, pga_gal: float | None) -> float:
    """On the field, so that the surface has `pga_gal`, or else the RMS that the field has now."""

    def excess(log_factor: float) -> float:
        rows = math.exp(log_factor) * gal
        surface = np.array([grounds.carried(row, Underlay(), i)[0] for i, row in enumerate(rows)])[:, kept]
        if pga_gal:
            return math.log(abs(surface).max(axis=1).mean() / pga_gal)
        return math.log((surface.std(axis=1) / gal[:, kept].std(axis=1)).mean())

    return math.exp(_root(excess, math.log(pga_gal / abs(gal).max() / 1.5) if pga_gal else -0.4))


def _root(excess: Callable[[float], float], guess: float) -> float:
    """By the secant method. Linear ground has a slope of 1, and soil that softens has less."""
    start, slope, left = guess, 1.0, excess(guess)
    for _ in range(_MOST_SIZINGS):
        if abs(left) < _SIZED_WITHIN:
            return guess - left / slope
        step = float(np.clip(-left / slope, -1.5, 1))
        if (guess := guess + step) > start + 2.5:
            break
        before, left = left, excess(guess)
        slope = float(np.clip((left - before) / step, 0.1, 2))
    raise InputError(
        "The columns soften too much to pass a motion of this size to the surface. Lower pga_gal or rms_gal, "
        "which are surface values, or give a motion on bedrock with given and given_on."
    )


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
