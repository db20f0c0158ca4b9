"""The compiled loops of the wavelet stage. Poles and taps are those of an `oscillator.FilterBank`.

Each fills in its last arguments, which start as zeros.
"""

import numpy as np
from numpy.typing import NDArray

from yure.compiled import kernel, kernel_helper
from yure.record import Floats

Integers = NDArray[np.int64]
Singles = NDArray[np.float32]  # enough to choose a step, whose result is then measured in full


@kernel
def reversed_impulse_responses(poles: Floats, taps: Floats, bounds: Integers, responses: Singles) -> None:
    """End to end; filter i's response to a sample at the same instant is at `bounds[i + 1] - 1`."""
    for i in range(bounds.size - 1):
        w0, w1, w2, w3 = 1.0, 0.0, 0.0, 0.0
        for n in range(bounds[i + 1] - 1, bounds[i] - 1, -1):
            responses[n] = taps[0, i] * w0 + taps[1, i] * w1 + taps[2, i] * w2 + taps[3, i] * w3
            w0, w1, w2, w3 = poles[0, i] * w0 + poles[1, i] * w1, w0, w1, w2


@kernel
def highest_peaks(
    ground: Floats,
    poles: Floats,
    taps: Floats,
    cycles: Floats,
    near: float,
    values: Floats,
    samples: Integers,
) -> None:
    """Each filter's highest peaks, signed and in falling order, with their samples."""
    most = values.shape[1]
    for i in range(cycles.size):
        p1, p2 = poles[0, i], poles[1, i]
        t0, t1, t2, t3 = taps[0, i], taps[1, i], taps[2, i], taps[3, i]
        w1 = w2 = w3 = 0.0
        n, gap, floor = 0, int(0.3 * cycles[i]) + 2, 0.0
        while n < ground.size:
            top, value, at, until = floor, 0.0, -1, ground.size
            while n < until:
                w0 = ground[n] + p2 * w2 + p1 * w1
                y = t0 * w0 + t1 * w1 + t2 * w2 + t3 * w3
                w1, w2, w3 = w0, w1, w2
                if abs(y) > top:
                    top, value, at, until = abs(y), y, n, min(n + gap, ground.size)
                n += 1
            if at >= 0:
                k = most - 1
                while k and top > abs(values[i, k - 1]):
                    values[i, k], samples[i, k] = values[i, k - 1], samples[i, k - 1]
                    k -= 1
                values[i, k], samples[i, k] = value, at
                floor = max(abs(values[i, most - 1]), near * min(abs(values[i, 0]), 1.0))


@kernel_helper
def _ramp(x: float) -> float:
    x = min(max(x, 0.0), 1.0)
    return x * x * x * (10 - 15 * x + 6 * x * x)


@kernel
def wavelet_shapes(
    bounds: Integers,
    starts: Integers,
    peaks_at: Floats,
    cycles: Floats,
    amplitudes: Floats,
    length: float,
    lead: float,
    first: int,
    last: int,
    shapes: Floats,
) -> None:
    """Second differences of sines that swell for `length` periods up to a peak, and end `lead` after it.

    They fade to nothing at the samples `first` and `last` too. Times and periods are in samples.
    """
    for j in range(starts.size):
        shape, rate, start = shapes[bounds[j] : bounds[j + 1]], 1 / cycles[j], starts[j]
        angle = 2 * np.pi * rate
        phase, twice_cosine = angle * (peaks_at[j] - start), 2 * np.cos(angle)
        sine, before = amplitudes[j] * np.sin(phase), amplitudes[j] * np.sin(phase + angle)
        for n in range(shape.size):
            shape[n] = sine
            sine, before = twice_cosine * sine - before, sine
        for n in range(shape.size):
            lag = (peaks_at[j] - start - n) * rate
            swell = min(max(1 - lag / length, 0.0), 1.0)
            room = min(start + n - first, last - start - n) * rate
            shape[n] *= swell * swell * swell * _ramp(lag + lead) * _ramp(room)
        before = 0.0
        for n in range(shape.size):
            here, after = shape[n], shape[n + 1] if n + 1 < shape.size else 0.0
            shape[n], before = before - 2 * here + after, here


@kernel
def wavelet_effects(
    responses: Singles,
    response_bounds: Integers,
    filters: Integers,
    samples: Integers,
    wavelets: Singles,
    wavelet_bounds: Integers,
    wavelet_starts: Integers,
    effects: Floats,
) -> None:
    """What wavelet j adds to the response at peak i."""
    for i in range(filters.size):
        response = responses[response_bounds[filters[i]] : response_bounds[filters[i] + 1]]
        felt_from = samples[i] + 1 - response.size
        for j in range(wavelet_starts.size):
            start = wavelet_starts[j]
            first = max(felt_from, start)
            last = min(samples[i] + 1, start + wavelet_bounds[j + 1] - wavelet_bounds[j])
            if first < last:
                felt = response[first - felt_from :]
                shaken = wavelets[wavelet_bounds[j] + first - start :]
                total = np.float32(0)
                for n in range(last - first):
                    total += felt[n] * shaken[n]
                effects[i, j] = total
