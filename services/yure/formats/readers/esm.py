"""ASCII files of the Engineering Strong Motion database and of ITACA, with a DYNA 1.2 header."""

import re
from datetime import datetime

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Tie
from yure.formats.labels import HORIZONTAL, find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.seed_channels import BOREHOLE_DEPTH_M
from yure.formats.tabular.cells import parse_number


def _header(text: str) -> tuple[dict[str, str], int]:
    """The values by label, and where the samples begin."""
    if not (first := fields.search(rf"^[ \t]*{fields.NUMBER}(?:[ \t]|$)", text)):
        raise InputError("It ends within its header, before any sample.")
    end = first.start()
    pairs = (line.partition(":") for line in text[:end].split("\n"))
    return {label.strip().upper(): value.strip() for label, _, value in pairs}, end


def _time(text: str) -> datetime | None:
    digits = re.fullmatch(r"(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)(\d\d(?:\.\d*)?)", text)
    return fields.moment(*digits.groups()) if digits else None


def _recording(header: dict[str, str]) -> str:
    return " ".join(header.get(label, "") for label in ("EVENT_ID", "NETWORK", "STATION_CODE"))


def _read(source: InputFile) -> list[Channel]:
    header, start = _header(source.text)

    def text(label: str) -> str:
        return header.get(label, "")

    def number(label: str) -> float | None:
        return parse_number(text(label))

    if "SPECTR" in text("DATA_TYPE").upper():
        raise InputError("It holds a response spectrum, and no waveform.")
    count = fields.positive(text("NDATA"), "NDATA")
    unit, stream = find_unit(text("UNITS")), text("STREAM")
    raw = "NOT" in text("BASELINE_CORRECTION").upper() or not text("BASELINE_CORRECTION")
    event = fields.event_of(
        text("EVENT_NAME").replace("_", " "),
        _time(f"{text('EVENT_DATE_YYYYMMDD')}_{text('EVENT_TIME_HHMMSS')}"),
        number("EVENT_LATITUDE_DEGREE"),
        number("EVENT_LONGITUDE_DEGREE"),
        number("EVENT_DEPTH_KM"),
        number("MAGNITUDE_W") or number("MAGNITUDE_L"),
    )
    place = map(number, ("STATION_LATITUDE_DEGREE", "STATION_LONGITUDE_DEGREE", "STATION_ELEVATION_M"))
    sensor = ".".join(filter(None, (text("NETWORK"), text("STATION_CODE"), text("LOCATION"), stream[:2])))
    start_time = _time(text("DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS"))
    when = event.origin_time or start_time
    kind = " unprocessed" * raw + " velocity" * bool(unit and unit.measure == "velocity")
    name = f"{sensor} {fields.clock(when) if when else text('EVENT_ID')}{kind}"
    channel = Channel(
        name=name,
        key=f"{name} {_recording(header)} {text('PROCESSING')}",
        direction=find_direction(stream) or HORIZONTAL,
        samples=fields.counted(fields.numbers(source.text, start), count),
        unit=unit,
        time_step_s=fields.positive(text("SAMPLING_INTERVAL_S"), "SAMPLING_INTERVAL_S"),
        raw=raw,
        start_time=start_time,
        sensor="borehole" if (number("SENSOR_DEPTH_M") or 0) > BOREHOLE_DEPTH_M else "surface",
        station=fields.station_of(text("STATION_CODE"), text("NETWORK"), *place),
        event=event,
    )
    return [channel]


FORMATS = [
    Format(
        "ESM ASCII",
        lambda source: source.begins("EVENT_NAME *:") and source.begins("EVENT_ID *:"),
        lambda source: [Tie(_recording(_header(source.head)[0]))],
        _read,
    )
]
