"""The path that the ground traces in the horizontal plane."""

from dataclasses import dataclass

import numpy as np

from yure.errors import InputError
from yure.measures.common import at_right_angles
from yure.record import Floats, Record
from yure.signal.integration import filtered_motion, usable_motion


@dataclass(frozen=True)
class Orbit:
    """Where the sensor's azimuth is not known, `north_cm` and `east_cm` are along its own two axes."""

    north_cm: Floats
    east_cm: Floats
    peak_cm: float  # the farthest point from the origin
    azimuth_deg: float | None  # of that point's axis, from 0 to 180; None if the sensor's is not known


def displacement_orbit(record: Record, *, start_s: float = 0, duration_s: float | None = None) -> Orbit:
    """The horizontal displacement orbit, which shows how far and along which axis the ground swayed.

    An observed record is high-passed at 0.1 Hz before it is integrated.

    Args:
        record: With two calibrated horizontals.
        start_s: Where the orbit begins, from the record's start.
        duration_s: How long it runs. By default, to the record's end.
    """
    start = round(start_s / record.time_step_s)
    count = record.sample_count if duration_s is None else round(duration_s / record.time_step_s)
    if len(record.horizontals) < 2 or not 0 <= start < record.sample_count or count < 1:
        raise InputError(f"An orbit of record {record.name} needs two horizontals, and a time within it.")
    square = at_right_angles(record)
    integrated = filtered_motion if record.origin == "observed" else usable_motion
    axes = [integrated(square, c.name).displacement_cm[start : start + count] for c in square.horizontals]
    azimuths = [np.radians(c.azimuth_deg) for c in square.horizontals if c.azimuth_deg is not None]
    oriented = len(azimuths) == 2
    north, east = (np.cos(azimuths) @ axes, np.sin(azimuths) @ axes) if oriented else axes
    radius = np.hypot(north, east)
    azimuth = float(np.degrees(np.arctan2(east[radius.argmax()], north[radius.argmax()])) % 180)
    return Orbit(north, east, float(radius.max()), azimuth if oriented else None)
