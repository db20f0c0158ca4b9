"""The four period bands of Iai and Tsuchida's Table 3."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from yure.broadband import peaks
from yure.record import Floats
from yure.signal.filters import cosine_ramp

SHORTEST_PERIOD_S, SMAC_B2_SHORTEST_S = 0.02, 0.1
FAULT_TAPER_S = 30.0
_FAULT_TRANSITION_S = (30.0, 50.0)


def _passing_shorter(frequency_hz: Floats, transition_s: tuple[float, float]) -> Floats:
    return cosine_ramp(frequency_hz, 1 / transition_s[1], 1 / transition_s[0])


def fault_gain(frequency_hz: Floats) -> Floats:
    return 1 - _passing_shorter(frequency_hz, _FAULT_TRANSITION_S)


@dataclass(frozen=True)
class PeriodBand:
    """A band that a record supplies, between two transitions."""

    name: str
    short_edge_s: tuple[float, float]
    long_edge_s: tuple[float, float]
    taper_s: float
    instrument: Callable[[Floats], Any]
    reading: Callable[[Floats, float], float]

    def gain(self, frequency_hz: Floats) -> Floats:
        return _passing_shorter(frequency_hz, self.long_edge_s) - _passing_shorter(
            frequency_hz, self.short_edge_s
        )


SHORT = PeriodBand(
    "short", (0.8 * SHORTEST_PERIOD_S, SHORTEST_PERIOD_S), (1, 2), 2, peaks.smac_b2, peaks.mean_peak
)
MIDDLE = PeriodBand("middle", (1, 2), (6, 10), 10, peaks.jma_seismograph, peaks.combined_swing)
LONG = PeriodBand(
    "long", (6, 10), _FAULT_TRANSITION_S, 30, peaks.long_period_seismograph, peaks.combined_peak
)
BANDS = {band.name: band for band in (SHORT, MIDDLE, LONG)}
