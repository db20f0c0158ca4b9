"""A column against what a vertical array recorded."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import scipy

from yure.errors import InputError
from yure.record import Floats, Header, Record
from yure.sensors import same_station
from yure.signal.filters import taper
from yure.signal.integration import acceleration
from yure.signal.smoothing import fourier_amplitude, konno_ohmachi

H = TypeVar("H", bound=Header)
COMPARED_HZ = (0.5, 10.0)
_SAME_SHAKING_S = 60


def surface_of(borehole: Header, others: Sequence[H]) -> H | None:
    """The record of the same shaking at the top of the hole."""

    def is_above(other: Header) -> bool:
        if other.sensor != "surface" or not same_station(other, borehole):
            return False
        if other.start_time and borehole.start_time:
            return abs((other.start_time - borehole.start_time).total_seconds()) < _SAME_SHAKING_S
        return other.event == borehole.event

    return next(filter(is_above, others), None) if borehole.sensor == "borehole" else None


def sensor_depth_m(borehole: Header, surface: Header | None) -> float | None:
    """As the record states it, or from the two sensors' elevations."""
    top_m, bottom_m = surface.station.elevation_m if surface else None, borehole.station.elevation_m
    if borehole.station.sensor_depth_m is None and top_m is not None and bottom_m is not None:
        return round(top_m - bottom_m, 3) if top_m > bottom_m else None
    return borehole.station.sensor_depth_m


def surface_ratio(surface: Record, borehole: Record, frequency_hz: Floats) -> Floats:
    """The ratio of two records' horizontal Fourier amplitudes, which shows what the ground between them does.

    Each amplitude is the root sum of squares of the horizontals, so a sensor's azimuth does not matter. They
    are tapered by 5% and smoothed by Konno and Ohmachi's window with b = 40.

    Args:
        surface: The upper record, recorded or computed.
        borehole: The lower one.
        frequency_hz: Where the ratio is wanted.
    """
    if len(surface.horizontals) != len(borehole.horizontals):
        raise InputError(f"Records {surface.name} and {borehole.name} differ in their horizontals.")
    span_s = max(300, *(record.sample_count * record.time_step_s for record in (surface, borehole)))

    def amplitude(record: Record) -> Floats:
        gal = np.array([acceleration(record, one.name) for one in record.horizontals])
        length = scipy.fft.next_fast_len(int(span_s / record.time_step_s) + 1, real=True)
        level = taper(gal - gal.mean(axis=1, keepdims=True), 0.025)
        hz, each = fourier_amplitude(level, record.time_step_s, length)
        return konno_ohmachi(hz, np.linalg.norm(each, axis=0), np.asarray(frequency_hz, dtype=np.float64))

    if not (below := amplitude(borehole)).all():
        raise InputError(f"Record {borehole.name} is silent.")
    return amplitude(surface) / below


def ratio_misfit(frequency_hz: Floats, recorded: Floats, computed: Floats) -> float:
    """The RMS of ln(computed / recorded) from 0.5 to 10 Hz."""
    within = (frequency_hz >= COMPARED_HZ[0]) & (frequency_hz <= COMPARED_HZ[1])
    return float(np.sqrt(np.mean(np.log(computed[within] / recorded[within]) ** 2)))
