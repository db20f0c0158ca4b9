"""StationXML and QuakeML: the calibration, place and earthquake that miniSEED and SAC files lack."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import TypeVar
from xml.etree import ElementTree

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, InputFile, Options, Recording
from yure.formats.labels import COUNTS, Unit, find_unit, parse_unit
from yure.formats.readers import fields
from yure.formats.readers.placing import level_at, oriented
from yure.formats.readers.seed_channels import are_whole, channel_parts
from yure.formats.tabular.cells import parse_number
from yure.record import Event, Flag, Station

R = TypeVar("R", bound=Recording)
_TRAVEL_S = 300.0  # how long after an earthquake a recording of it may begin


@dataclass(frozen=True, kw_only=True)
class Epoch:
    """A channel, over the time in which it did not change."""

    seed_id: str
    start: float
    end: float
    station: Station
    azimuth_deg: float | None
    dip_deg: float | None
    rate_hz: float | None
    counts_per_unit: float | None
    unit: str
    frequency_hz: float | None


def is_stationxml(source: InputFile) -> bool:
    return bool(re.match(r"(?s)\s*<.{0,2000}?FDSNStationXML", source.head))


def is_quakeml(source: InputFile) -> bool:
    return bool(re.match(r"(?s)\s*<.{0,2000}?quakeml", source.head))


def read_stationxml(source: InputFile) -> list[Epoch]:
    epochs = []
    for network, station in _elements(source, "Station"):
        for channel in station.iterfind("{*}Channel"):
            code = station.get("code", "")
            latitude, longitude, height, depth = (
                _number(channel, name) for name in ("Latitude", "Longitude", "Elevation", "Depth")
            )
            start, end = _time(channel.get("startDate")), _time(channel.get("endDate"))
            location = channel.get("locationCode", "").strip(" -")
            sensitivity = "Response/InstrumentSensitivity"
            epoch = Epoch(
                seed_id=f"{network}.{code}.{location}.{channel.get('code')}",
                start=start.timestamp() if start else -math.inf,
                end=end.timestamp() if end else math.inf,
                station=fields.station_of(code, network, latitude, longitude, height, location, depth),
                azimuth_deg=_number(channel, "Azimuth"),
                dip_deg=_number(channel, "Dip"),
                rate_hz=_number(channel, "SampleRate"),
                counts_per_unit=_number(channel, f"{sensitivity}/Value"),
                unit=_text(channel, f"{sensitivity}/InputUnits/Name"),
                frequency_hz=_number(channel, f"{sensitivity}/Frequency"),
            )
            epochs.append(epoch)
    return epochs


def read_quakeml(source: InputFile) -> list[Event]:
    events = []
    for _, event in _elements(source, "event"):
        origin, magnitude = _preferred(event, "origin"), _preferred(event, "magnitude")
        depth_m = _number(origin, "depth/value")
        events.append(
            fields.event_of(
                _text(event, "description/text"),
                _time(_text(origin, "time/value")),
                _number(origin, "latitude/value"),
                _number(origin, "longitude/value"),
                None if depth_m is None else depth_m / 1000,
                _number(magnitude, "mag/value"),
            )
        )
    return events


def with_station(channel: Channel, epochs: Sequence[Epoch], options: Options, notes: list[str]) -> Channel:
    """The channel with its place and direction and, if it is in counts, its calibration."""
    start = channel.span[0]
    found = {replace(e, start=0, end=0) for e in epochs if e.start <= start < e.end}
    if len(found) > 1:
        raise InputError(
            f"The StationXML describes {channel.seed_id} in {len(found)} different ways at its time."
        )
    if not found:
        if epochs:
            notes.append(f"The StationXML describes {channel.seed_id} only at other times, and was not used.")
        return channel
    [epoch] = found
    label, level = epoch.seed_id, level_at(epoch.station.sensor_depth_m)
    direction = oriented(label, channel.called, epoch.azimuth_deg, epoch.dip_deg, notes)
    channel = replace(
        channel,
        station=epoch.station,
        direction=direction if direction and direction != channel.called else channel.direction,
        sensor=channel.sensor if level == "surface" else level,
    )
    if epoch.rate_hz and abs(epoch.rate_hz * channel.time_step_s - 1) > 0.01:
        own = f"its own {1 / channel.time_step_s:g} Hz was used"
        notes.append(f"The StationXML gives {label} a rate of {epoch.rate_hz:g} Hz; {own}.")
    given = parse_unit(options.unit) if options.unit else None
    sensed = find_unit(epoch.unit)
    if channel.unit:
        return channel
    if not epoch.counts_per_unit or sensed is None or sensed == COUNTS:
        if given in (None, COUNTS):
            notes.append(f"The StationXML gives {label} no sensitivity in a unit of ground motion.")
        return channel
    if given not in (None, COUNTS):
        if are_whole(channel.samples) and np.nan_to_num(channel.samples).any():
            notes.append(
                f"Its samples are whole numbers, but were read in {options.unit}, as given. If they are "
                "counts, leave out unit, and the StationXML calibrates them."
            )
        return channel
    if not given and not are_whole(channel.samples):
        raise InputError(
            "Its samples are not whole numbers, so they may be calibrated already. "
            "Give their unit, or unit: counts to have the StationXML applied."
        )
    flags, unit = (
        channel.flags,
        _calibration(epoch, Unit(sensed.measure, sensed.factor / epoch.counts_per_unit), notes),
    )
    if unit.measure == "velocity":
        at = f" at {epoch.frequency_hz:g} Hz" if epoch.frequency_hz else ""
        doubt = (
            f"Calibrated by the seismometer's sensitivity{at}; periods beyond its flat band are too small."
        )
        flags += (Flag("response", doubt),)
    return replace(channel, unit=unit, from_counts=True, raw=True, raw_is_known=True, flags=flags)


def _calibration(epoch: Epoch, stated: Unit, notes: list[str]) -> Unit:
    """What a count is worth, once the sensitivity's unit has been held against the channel's code."""
    instrument = channel_parts(epoch.seed_id.rpartition(".")[2])[0][1:].upper()
    if instrument == "N" and stated.measure == "displacement" and epoch.frequency_hz:
        notes.append(
            f"Its StationXML gives an accelerometer's sensitivity per {epoch.unit} at "
            f"{epoch.frequency_hz:g} Hz, which was divided by (2πf)²."
        )
        return Unit("acceleration", stated.factor * (2 * math.pi * min(epoch.frequency_hz, 1e6)) ** 2)
    if instrument == "N" and stated.measure != "acceleration":
        raise InputError(
            f"Its code is an accelerometer's, but its StationXML gives its sensitivity per {epoch.unit}. "
            "Correct the StationXML; or leave it out, and give what a count is worth, which is "
            f"unit: {abs(stated.factor):.8g} gal if only the name of the unit is wrong."
        )
    if instrument == "H" and stated.measure == "acceleration":
        notes.append(
            f"{epoch.seed_id} has a seismometer's code, but was calibrated in {epoch.unit}, as stated."
        )
    return stated


def with_event(channel: R, events: Sequence[Event], notes: list[str]) -> R:
    """The channel with the one earthquake that falls in its time."""
    start, end = channel.span
    found = {e for e in events if e.origin_time and start - _TRAVEL_S <= e.origin_time.timestamp() <= end}
    if channel.event.origin_time or not channel.start_time or not found:
        return channel
    if len(found) > 1:
        notes.append(f"{len(found)} earthquakes of the QuakeML fall in its time, so none was taken.")
        return channel
    return replace(channel, event=found.pop())


def _elements(source: InputFile, name: str) -> Iterator[tuple[str, ElementTree.Element]]:
    """Each element of a name, with the code of the network that it is in. Only one is held at a time."""
    if "<!ENTITY" in source.text:
        raise InputError("It declares XML entities, which StationXML and QuakeML have no use for.")
    network = ""
    try:
        for edge, element in ElementTree.iterparse(io.StringIO(source.text.lstrip()), ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            if (edge, tag) == ("start", "Network"):
                network = element.get("code", "")
            elif (edge, tag) == ("end", name):
                yield network, element
                element.clear()
    except ElementTree.ParseError as error:
        raise InputError(f"Its XML is cut short or damaged ({error}).") from None


def _preferred(event: ElementTree.Element, name: str) -> ElementTree.Element:
    wanted = _text(event, f"preferred{name.title()}ID")
    found = sorted(event.iterfind(f"{{*}}{name}"), key=lambda each: each.get("publicID") != wanted)
    return found[0] if found else ElementTree.Element(name)


def _text(element: ElementTree.Element, path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{part}" for part in path.split("/"))) or "").strip()


def _number(element: ElementTree.Element, path: str) -> float | None:
    return parse_number(_text(element, path))


def _time(text: str | None) -> datetime | None:
    if not text:
        return None
    try:
        time = datetime.fromisoformat(text)
        return time.replace(tzinfo=UTC) - (time.utcoffset() or timedelta())
    except (ValueError, OverflowError):
        raise InputError(f"It gives {text!r:.40} as a time.") from None
