"""What the formats that ObsPy reads share: channels named by SEED's codes."""

import re
import warnings
from datetime import UTC, datetime, timedelta
from importlib.util import find_spec
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel
from yure.formats.labels import DOWN, HORIZONTAL, UP, Direction, find_direction
from yure.formats.readers import fields
from yure.formats.timing import simplest_step
from yure.record import Sensor

BOREHOLE_DEPTH_M = 5.0  # a sensor deeper than this is not at the surface


def require_obspy() -> None:
    if not find_spec("obspy"):
        raise InputError('miniSEED, SAC and streams need ObsPy. Install it with: pip install "yure[obspy]"')


def load_obspy() -> Any:
    require_obspy()
    with warnings.catch_warnings(action="ignore"):
        import obspy
        import obspy.io.sac
    return obspy


def orientation(azimuth_deg: float | None, dip_deg: float | None) -> Direction | None:
    """From an azimuth and a dip below the horizontal."""
    if dip_deg is not None and abs(abs(dip_deg) - 90) <= 5:
        return UP if dip_deg < 0 else DOWN
    if dip_deg is not None and not abs(dip_deg) <= 5:
        raise InputError(f"A channel dips at {dip_deg:g}°, so it is neither horizontal nor vertical.")
    return None if azimuth_deg is None or dip_deg is None else Direction(azimuth_deg=azimuth_deg % 360)


def sensor_and_direction(network: str, code: str, location: str, channel: str) -> tuple[str, Sensor, str]:
    """The sensor's name, its level, and the part of the channel code that is its direction."""
    sensor: Sensor = "surface"
    if nied := re.fullmatch("(NS|EW|UD)([12]?)", channel.upper()):  # as converters leave NIED's channels
        instrument, direction, sensor = "", nied[1], "borehole" if nied[2] == "1" else "surface"
    elif (
        re.fullmatch("[A-Za-z][HNLGPhnlgp][A-Za-z0-9]", channel) and channel.upper() != "LNG"
    ):  # SEED's codes
        instrument, direction = channel[:2], {"1": "h1", "2": "h2"}.get(channel[2], channel[2])
        direction = direction if direction.upper() in ("N", "E", "Z", "H1", "H2", "R", "T", "X", "Y") else ""
    else:
        instrument, direction = "", channel
    name = ".".join(part for part in (network, code, location, instrument) if part)
    return name + " borehole" * (sensor == "borehole"), sensor, direction


def seed_channel(
    codes: tuple[str, str, str, str], start: datetime | None, step: float, samples: Any
) -> Channel:
    name, sensor, direction = sensor_and_direction(*codes)
    values = np.asarray(samples, dtype=np.float64)
    return Channel(
        name=f"{name} {fields.clock(start)}".strip() if start else name,
        key=name,
        seed_id=".".join(codes),
        direction=find_direction(direction) or HORIZONTAL,
        samples=np.where(np.isfinite(values), values, np.nan),
        unit=None,
        time_step_s=step,
        raw_is_known=False,
        start_time=start,
        sensor=sensor,
        station=fields.station_of(codes[1], codes[0]),
    )


def epoch_time(seconds: float) -> datetime:
    if not -5e9 < seconds < 7e9:
        raise InputError("Its header gives no possible start time.")
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def single_precision_step(step: float) -> float:
    return simplest_step(float(step), 1.2e-7 * float(step))
