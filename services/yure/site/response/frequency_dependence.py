"""The share of the effective strain that each frequency sees, from the strain's Fourier amplitude."""

from collections.abc import Callable

import numpy as np

from yure.record import Floats


def sugito(frequency_hz: Floats, amplitude: Floats) -> Floats:
    """s = A / max A. See Sugito, Goda and Masuda (1994)."""
    return amplitude / max(amplitude.max(), 1e-300)


def kausel(frequency_hz: Floats, amplitude: Floats) -> Floats:
    """s = min(1, exp(−a x) / x^b), with x = f over the mean frequency. See Kausel and Assimaki (2002)."""
    if not amplitude.any():
        return amplitude
    mean_hz = np.trapezoid(frequency_hz * amplitude, frequency_hz) / np.trapezoid(amplitude, frequency_hz)
    # The line nearest the mean is shared between the two sides. If it jumped across, the passes could too.
    above = np.clip((frequency_hz - mean_hz) / frequency_hz[1] + 0.5, 0, 1)
    areas = (amplitude[:-1] + amplitude[1:]) / 2 * frequency_hz[1]
    level, fitted = areas @ (1 - above[1:]) / mean_hz or amplitude.max(), (above > 0) & (amplitude > 0)
    x = np.maximum(frequency_hz / mean_hz, 1e-12)
    terms = -np.array([x, np.log(x)])
    weighted = terms[:, fitted] * above[fitted]
    constants = np.linalg.lstsq(weighted @ terms[:, fitted].T, weighted @ np.log(amplitude[fitted] / level))[
        0
    ]
    return np.exp(np.minimum(constants @ terms, 0))


SHARES: dict[str, Callable[[Floats, Floats], Floats]] = {"sugito": sugito, "kausel": kausel}
