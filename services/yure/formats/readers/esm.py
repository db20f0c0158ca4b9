"""ASCII files of the Engineering Strong Motion database and of ITACA, with a DYNA 1.2 header."""

import re
from datetime import datetime

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.placing import level_at
from yure.formats.tabular.cells import parse_number


def _header(text: str) -> tuple[dict[str, str], int]:
    """The values by label, and where the samples begin."""
    if not (first := fields.search(rf"^[ \t]*{fields.NUMBER}(?:[ \t]|$)", text)):
        raise InputError("It ends within its header, before any sample.")
    end = first.start()
    return {label: value for label, value in fields.labelled(text[:end]).items() if value != "None"}, end


def _time(text: str) -> datetime | None:
    digits = re.fullmatch(r"(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)(\d\d(?:\.\d*)?)", text)
    return fields.moment(*digits.groups()) if digits else None


def _recording(header: dict[str, str]) -> Recording:
    def text(label: str) -> str:
        return header.get(label, "")

    def number(label: str) -> float | None:
        return parse_number(text(label))

    if "SPECTR" in text("DATA_TYPE").upper():
        raise InputError("It holds a response spectrum, and no waveform.")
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
    latitude, longitude, height, depth_m = map(
        number,
        ("STATION_LATITUDE_DEGREE", "STATION_LONGITUDE_DEGREE", "STATION_ELEVATION_M", "SENSOR_DEPTH_M"),
    )
    network, code, location = map(text, ("NETWORK", "STATION_CODE", "LOCATION"))
    start_time = _time(text("DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS"))
    name = fields.title(
        ".".join(filter(None, (network, code, location, stream[:2]))),
        event.origin_time or start_time or text("EVENT_ID"),
        raw and "unprocessed",
        bool(unit and unit.measure == "velocity") and "velocity",
    )
    return Recording(
        name=name,
        key=f"{name} {text('EVENT_ID')} {text('PROCESSING')}",
        time_step_s=fields.positive(text("SAMPLING_INTERVAL_S"), "SAMPLING_INTERVAL_S"),
        count=round(fields.positive(text("NDATA"), "NDATA")),
        raw=raw,
        start_time=start_time,
        sensor=level_at(depth_m),
        station=fields.station_of(code, network, latitude, longitude, height, location, depth_m),
        event=event,
    )


def _read(source: InputFile) -> list[Channel]:
    header, start = _header(source.text)
    recording = _recording(header)
    if header.get("LATE/NORMAL_TRIGGERED") == "LT":
        source.notes.append("Its header says that it triggered late, so the start of the motion is missing.")
    peak = header.get("PGA_CM/S^2") or header.get("PGV_CM/S")
    return [
        recording.channel(
            find_direction(header.get("STREAM", "")),
            fields.samples(source, fields.numbers(source.text, start), recording.count),
            find_unit(header.get("UNITS", "")),
            stated_peak=(peak, find_unit("gal" if header.get("PGA_CM/S^2") else "cm/s")) if peak else None,
        )
    ]


FORMATS = [
    Format(
        "ESM ASCII",
        lambda source: source.begins("EVENT_NAME *:") and source.begins("EVENT_ID *:"),
        lambda source: [_recording(_header(source.head)[0])],
        _read,
    )
]
