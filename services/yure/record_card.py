"""A record as a notebook shows it: a few facts and its traces, in HTML that needs no script."""

from collections.abc import Mapping
from html import escape

import numpy as np
from numpy.typing import NDArray

_WIDTH, _HEIGHT = 600, 56  # of a trace, in pixels


def record_card(
    title: str, facts: Mapping[str, object], traces: Mapping[str, NDArray[np.float64]], unit: str
) -> str:
    """Facts that are None are left out. The traces share one scale, and are drawn about their means."""
    centred = {name: samples - samples.mean() for name, samples in traces.items()}
    peaks = {name: float(abs(samples).max()) for name, samples in centred.items()}
    known = " · ".join(escape(f"{name}: {value}") for name, value in facts.items() if value is not None)
    drawn = "".join(
        f'<div><svg width="{_WIDTH}" height="{_HEIGHT}" style="vertical-align:middle;max-width:75%">'
        f'<polyline fill="none" stroke="#0072b2" points="{_points(samples / (max(peaks.values()) or 1))}"/>'
        f"</svg> {name.upper()}, peak {peaks[name]:.4g} {unit}</div>"
        for name, samples in centred.items()
    )
    return f"<div><b>{escape(title)}</b><br>{known}{drawn}</div>"


def _points(samples: NDArray[np.float64]) -> str:
    """The least and the greatest sample under each pixel, so that no peak is lost."""
    starts = np.unique(np.arange(_WIDTH) * samples.size // _WIDTH)
    ends = np.column_stack([np.minimum.reduceat(samples, starts), np.maximum.reduceat(samples, starts)])
    xs, ys = np.repeat(starts * _WIDTH / samples.size, 2), (1 - ends.ravel()) * _HEIGHT / 2
    return " ".join(f"{x:.0f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
