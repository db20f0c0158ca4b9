"""The compiled loops of a yielding oscillator, stepped by central differences.

All is in units of the yield point: x = u / u_y and q = f / f_y. Oscillators of one period differ then only
in what the ground is multiplied by, 1 / f_y, and many strengths are stepped side by side.

A step takes the ground's mean under a triangle two steps wide. That is what a second difference sees of it,
so the record's own step need not be divided for a long period.
"""

import numpy as np

from yure.compiled import kernel, kernel_helper
from yure.record import Floats

LANES = 32
# What a peak-oriented spring remembers of each side, as if that side were the positive one.
FURTHEST, ZERO, UNLOADING = range(3)


def new_springs(count: int) -> Floats:
    """Springs by sides by what they remember, before any has yielded."""
    return np.tile([1.0, 0.0, 1.0], (count, 2, 1))


@kernel_helper
def bilinear_force(x: float, q: float, move: float, hardening: float) -> float:
    """The force after a move from (x, q): elastic, between the two lines of the skeleton."""
    middle = hardening * (x + move)
    return min(max(q + move, middle - (1 - hardening)), middle + (1 - hardening))


@kernel_helper
def peak_oriented_force(
    springs: Floats, i: int, x: float, q: float, move: float, hardening: float, exponent: float
) -> float:
    """The same by Clough's rules or, with an `exponent`, Takeda's. It updates what spring i remembers."""
    side, sign = (0, 1.0) if move > 0 else (1, -1.0)
    x, q, end = sign * x, sign * q, sign * (x + move)
    if q < 0:  # unloading from the other side
        slope = springs[i, 1 - side, UNLOADING]
        if q + slope * (end - x) <= 0:
            return sign * (q + slope * (end - x))
        x, q = x - q / slope, 0.0
        springs[i, side, ZERO] = x
    furthest, zero = springs[i, side, FURTHEST], springs[i, side, ZERO]
    back_up = q + springs[i, side, UNLOADING] * (end - x)
    if end < furthest:
        aimed = (1 + hardening * (furthest - 1)) * (end - zero) / max(furthest - zero, 1e-12)
        return sign * min(back_up, aimed)
    springs[i, side, FURTHEST] = end
    if exponent:
        springs[i, side, UNLOADING] = end**-exponent
    return sign * min(back_up, 1 + hardening * (end - 1))


@kernel
def bilinear_peaks(
    ground: Floats, parts: int, angle: float, damping: float, hardening: float, scales: Floats
) -> Floats:
    """The ductility alone, of `LANES` strengths in the processor's vector lanes. `angle` is ω times the step.

    Single precision is four times as fast, and is enough to find a strength, which is then run in full.
    """
    single = np.float32
    lanes = np.zeros((5, LANES), single)  # x, q, the last move, the peak, the scale
    lanes[4] = scales
    kept, push = (
        single((1 - damping * angle) / (1 + damping * angle)),
        single(angle**2 / (1 + damping * angle)),
    )
    rise, band = single(hardening), single(1 - hardening)
    last_slope = 3 * ground[0]  # which halves the first sample, since the ground is still before it
    for n in range(ground.size - 1):
        slope = (ground[n + 1] - ground[n]) / parts
        for j in range(parts):
            gal = single(ground[n] + (j * slope if j else (slope - last_slope) / 6))
            for i in range(LANES):
                step = kept * lanes[2, i] - push * (lanes[1, i] + gal * lanes[4, i])
                x = lanes[0, i] + step
                lanes[1, i] = min(max(lanes[1, i] + step, rise * x - band), rise * x + band)
                lanes[0, i], lanes[2, i], lanes[3, i] = x, step, max(lanes[3, i], abs(x))
        last_slope = slope
    return lanes[3].astype(np.float64)


@kernel
def whole_response(
    ground: Floats,
    parts: int,
    angle: float,
    damping: float,
    hardening: float,
    scales: Floats,
    exponent: float,
    springs: Floats,
    history: Floats,
) -> Floats:
    """Rows, by strength: ductility, the final x, the peak force of spring and damper, and the spring's work.

    With no `springs` it is bilinear. `history`, if it has columns, gets the first one's x and q at each step.
    """
    count = scales.size
    x, q, move, found = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros((4, count))
    kept, push = (1 - damping * angle) / (1 + damping * angle), angle * angle / (1 + damping * angle)
    last_slope = 3 * ground[0]
    for n in range(ground.size - 1):
        slope = (ground[n + 1] - ground[n]) / parts
        for j in range(parts):
            gal = ground[n] + (j * slope if j else (slope - last_slope) / 6)
            for i in range(count):
                step = kept * move[i] - push * (q[i] + gal * scales[i])
                if len(springs):
                    force = peak_oriented_force(springs, i, x[i], q[i], step, hardening, exponent)
                else:
                    force = bilinear_force(x[i], q[i], step, hardening)
                found[0, i] = max(found[0, i], abs(x[i] + step))
                found[2, i] = max(found[2, i], abs(q[i] + damping * (move[i] + step) / angle))
                found[3, i] += 0.5 * (q[i] + force) * step
                move[i], x[i], q[i] = step, x[i] + step, force
            if n * parts + j + 1 < history.shape[1]:
                history[0, n * parts + j + 1], history[1, n * parts + j + 1] = x[0], q[0]
        last_slope = slope
    for i in range(count):
        found[1, i] = x[i] - q[i]  # what vibration is left is elastic, and is no part of either
        found[3, i] -= 0.5 * q[i] * q[i]
    return found
