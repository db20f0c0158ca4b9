"""The wave and the coherency that an array recorded."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import get_type_hints

import numpy as np
import scipy

from yure.errors import InputError
from yure.multipoint.coherency import Coherency
from yure.multipoint.field import Complexes, Indices
from yure.multipoint.spectra import smoothed
from yure.multipoint.survey import Bands
from yure.record import Floats
from yure.signal.filters import taper

_SLOWEST_M_S = 50.0
_MOST_BEAM_PAIRS = 400
_LEAST_AVERAGED = 11  # Fourier coefficients in one estimate, as is usual for a single earthquake


@dataclass(frozen=True, kw_only=True)
class ArrayEstimate:
    """Coherencies have a row for each pair of stations, and a column for each band."""

    slowness_s_m: Floats  # east and north, pointing where the wave goes
    in_line: bool  # the stations are, so only the slowness along them is known
    window_range_s: tuple[float, float]
    frequency_hz: Floats
    distance_m: Floats
    lagged: Floats  # |γ|, which chance alone keeps above `noise_floor`
    plane_wave: Floats  # the real part of γ once the wave's delay is taken out, which has no such floor
    averaged: Floats  # independent Fourier coefficients in each band

    @property
    def noise_floor(self) -> Floats:
        return np.sqrt(np.pi / (4 * self.averaged))


def estimate_array(
    samples: Floats,
    time_step_s: float,
    positions_m: Floats,
    *,
    start_s: Floats | float = 0.0,
    window_range_s: tuple[float, float] | None = None,
    frequency_range_hz: tuple[float, float] | None = None,
) -> ArrayEstimate:
    """`samples` is by realisation, station and time; `start_s` is when each station's first sample falls.

    By default the window spans 5-95% of the energy, and the range is within 30 dB of the peak power.
    """
    samples = samples - samples.mean(axis=-1, keepdims=True)
    samples /= samples.std(axis=(0, 2), keepdims=True)
    first, last = _window(samples, time_step_s, window_range_s)
    hz = scipy.fft.rfftfreq(last - first, time_step_s)

    def transforms(delays_s: Floats) -> Complexes:
        """Of each station's window, moved by its delay."""
        ahead_s = np.broadcast_to(delays_s - start_s, samples.shape[:2])
        whole = np.round(ahead_s / time_step_s).astype(int)
        index = np.clip(np.arange(first, last) + whole[..., None], 0, samples.shape[-1] - 1)
        cut = taper(np.take_along_axis(samples, index, axis=-1), 0.05)
        return scipy.fft.rfft(cut) * np.exp(2j * np.pi * hz * (ahead_s - whole * time_step_s)[..., None])

    unaligned = transforms(np.zeros(len(positions_m)))
    power = smoothed((abs(unaligned) ** 2).mean(axis=(0, 1)))
    bands = _bands(hz, power, frequency_range_hz, len(samples))
    whitening = np.zeros(bands.edges[-1])  # so that every frequency in the range has an equal say
    whitening[bands.edges[0] :] = power[bands.edges[0] : bands.edges[-1]] ** -0.5
    pairs = np.array(list(combinations(range(len(positions_m)), 2)))
    axes = _resolved_axes(positions_m)
    places_m = (positions_m - positions_m.mean(axis=0)) @ axes.T
    spans_m = places_m[pairs[:, 1]] - places_m[pairs[:, 0]]
    band_hz, averaged = bands.mean(hz), np.diff(bands.edges) * float(len(samples))

    def coherency_about(slowness: Floats) -> Complexes:
        aligned = transforms(places_m @ slowness)[..., : whitening.size] * whitening
        blocks = np.split(aligned, bands.edges[:-1], axis=-1)[1:]
        cross = np.array([np.tensordot(block, block.conj(), ([0, 2], [0, 2])) for block in blocks])
        size = np.sqrt(np.einsum("bii->bi", cross).real)
        return (cross / size[:, :, None] / size[:, None, :])[:, pairs[:, 0], pairs[:, 1]].T

    slowness = _rough_slowness(unaligned[..., : whitening.size] * whitening, hz[1], pairs, spans_m)
    for _ in range(4):
        slowness = slowness + _correction(coherency_about(slowness), band_hz, averaged, spans_m)
    coherency = coherency_about(slowness)
    return ArrayEstimate(
        slowness_s_m=slowness @ axes,
        in_line=len(axes) == 1,
        window_range_s=(first * time_step_s, last * time_step_s),
        frequency_hz=band_hz,
        distance_m=np.linalg.norm(positions_m[pairs[:, 1]] - positions_m[pairs[:, 0]], axis=1),
        lagged=np.abs(coherency),
        plane_wave=coherency.real,
        averaged=averaged,
    )


def _window(samples: Floats, step_s: float, window_range_s: tuple[float, float] | None) -> tuple[int, int]:
    count = samples.shape[-1]
    if window_range_s:
        first, last = (round(time_s / step_s) for time_s in window_range_s)
    else:
        energy = np.cumsum((samples**2).sum(axis=(0, 1)))
        first, last = np.searchsorted(energy, np.array([0.05, 0.95]) * energy[-1]).tolist()
    if last > count or last - first < 64:
        raise InputError(
            f"The window, {first * step_s:g} to {last * step_s:g} s, needs 64 samples within the "
            f"{count * step_s:g} s that the records share. Set window_range_s."
        )
    return first, last


def _bands(hz: Floats, power: Floats, range_hz: tuple[float, float] | None, realisations: int) -> Bands:
    if range_hz and range_hz[1] > hz[-1] + hz[1]:
        raise InputError(f"frequency_range_hz passes the Nyquist frequency, {hz[-1]:.4g} Hz. Lower it.")
    strong = np.flatnonzero(power >= 1e-3 * power.max())
    first, last = np.searchsorted(hz, range_hz) if range_hz else (strong[0], min(strong[-1], 0.8 * hz.size))
    least = max(2, -(-_LEAST_AVERAGED // realisations))
    bands = Bands.between(max(int(first), 2), int(last), least)
    if bands.edges.size < 4:
        raise InputError(
            "The window holds too few cycles in this range. Widen window_range_s or frequency_range_hz."
        )
    return bands


def _resolved_axes(positions_m: Floats) -> Floats:
    """The directions in which the array has any extent: two, or one if it is a line."""
    _, spread, axes = np.linalg.svd(positions_m - positions_m.mean(axis=0), full_matrices=False)
    if spread[0] < 1e-6:
        raise InputError("All the stations are at one place. Give their positions.")
    return axes[spread > 0.02 * spread[0]]


def _correction(coherency: Complexes, band_hz: Floats, averaged: Floats, spans_m: Floats) -> Floats:
    """The slowness that explains the phases that are left. A phase's variance is (1 − γ²) / 2nγ²."""
    squared = np.clip(abs(coherency) ** 2, 0, 0.99)
    # What chance alone could give has no say, nor has a phase that may have wrapped round.
    weights = averaged * np.maximum(squared - 4 / averaged, 0) / (1 - squared) * (coherency.real > 0)
    angular = 2 * np.pi * band_hz
    normal = spans_m.T * (weights @ angular**2) @ spans_m
    return np.linalg.pinv(normal) @ spans_m.T @ (weights * np.angle(coherency) @ angular)


def _rough_slowness(transforms: Complexes, bin_hz: float, pairs: Indices, spans_m: Floats) -> Floats:
    """Of the waves that one or two well-correlated pairs suggest, the one that suits all pairs best.

    A grid of slownesses fine enough for a wide array would be huge.
    """
    distance_m = np.linalg.norm(spans_m, axis=1)
    by_distance = np.argsort(distance_m)[np.count_nonzero(distance_m == 0) :]
    used = by_distance[np.unique(np.geomspace(1, by_distance.size, _MOST_BEAM_PAIRS).round().astype(int)) - 1]
    length = scipy.fft.next_fast_len(16 * transforms.shape[-1], real=True)
    curves = []
    for (one, other), metres in zip(pairs[used], distance_m[used], strict=True):
        reach = int(min(metres / _SLOWEST_M_S * bin_hz, 0.25) * length) + 2
        lags = np.arange(-reach, reach + 1)
        correlation = scipy.fft.irfft((transforms[:, other] * transforms[:, one].conj()).sum(axis=0), length)
        curves.append((lags / (length * bin_hz), correlation[lags]))
    spans_m = spans_m[used]
    best = np.argsort([-values.max() for _, values in curves])[:40]
    peak_s = np.array([lag_s[values.argmax()] for lag_s, values in curves])
    groups = [list(group) for size in (1, 2) for group in combinations(best, size)]
    waves = np.array([np.linalg.lstsq(spans_m[group], peak_s[group], rcond=0.02)[0] for group in groups])
    each = zip(spans_m, curves, strict=True)
    return waves[
        np.sum([np.interp(waves @ span, *curve, left=0, right=0) for span, curve in each], 0).argmax()
    ]


def fit_constants(estimate: ArrayEstimate, form: Callable[..., Coherency]) -> dict[str, float]:
    """Least squares on atanh of the plane-wave coherency, whose scatter is nearly the same at every level.

    A slight pull towards the published constants settles those that the array cannot tell apart.
    """
    names, published = list(vars(form())), np.log(list(vars(form()).values()))
    hints = get_type_hints(form, include_extras=True)
    limits = [getattr(hints[name].__metadata__[0].metadata[-1], "le", np.inf) for name in names]
    highest = np.log(np.where([name.endswith(("_m", "_hz")) for name in names], np.inf, limits))  # of ratios
    observed, weights = (
        np.arctanh(np.clip(estimate.plane_wave, -0.995, 0.995)),
        np.sqrt(2 * estimate.averaged),
    )

    def constants(logs: Floats) -> dict[str, float]:
        return dict(zip(names, np.exp(logs).tolist(), strict=True))

    def residuals(logs: Floats) -> Floats:
        model = form(**constants(logs))
        predicted = np.minimum(model(estimate.distance_m[:, None], estimate.frequency_hz), 0.995)
        return np.r_[((observed - np.arctanh(predicted)) * weights).ravel(), 0.5 * (logs - published)]

    # Arrays differ most in scale, so start from several.
    scale = np.array([name.endswith("_m") for name in names])
    start = min(
        (published + scale * shift for shift in range(-8, 9)), key=lambda x: (residuals(x) ** 2).sum()
    )
    bounds = published - 12, np.minimum(published + 12, highest)
    best = scipy.optimize.least_squares(residuals, start, bounds=bounds, loss="soft_l1", f_scale=3)
    return constants(best.x)
