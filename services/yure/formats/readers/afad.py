"""The older text files of Turkey's national network, which AFAD runs. Its newer ones are ESM's."""

import re

from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.fields import NUMBER, first_number
from yure.formats.tabular.grid import agency_columns

_COLUMNS = r"^[ \t]*((?:(?:N-S|E-W|U-D)[ \t]*){1,3})$"


def _recording(head: str) -> Recording:
    header = fields.labelled(head)
    quake = header.get("EARTHQUAKE DATE", "")
    origin_time = fields.written_moment(quake) if first_number(quake) else None
    parts = re.findall(r"\d+(?:\.\d+)?", header.get("RECORD TIME", ""))
    day_first = [*parts[2::-1], *parts[3:]] if parts and len(parts[0]) < 4 else parts
    start_time = fields.written_moment(" ".join(day_first)) if parts else None
    code = header.get("STATION ID", "")
    return Recording(
        name=fields.title(f"TK.{code}", start_time or origin_time),
        time_step_s=fields.positive(header.get("SAMPLING INTERVAL (SEC)"), "the sampling interval"),
        count=round(fields.positive(header.get("NUMBER OF DATA"), "the number of data")),
        raw=True,
        start_time=start_time,
        station=fields.station_of(
            code,
            "TK",
            *fields.degrees("STATION COORD", head),
            first_number(header.get("STATION ALTITUDE (M)")),
        ),
        event=fields.event_of(
            None,
            origin_time,
            *fields.degrees("EPICENTER COORD", head),
            first_number(header.get("EARTHQUAKE DEPTH (KM)")),
            first_number(header.get("EARTHQUAKE MAGNITUDE")),
            is_mw="MW" in header.get("EARTHQUAKE MAGNITUDE", "").upper(),
        ),
    )


def _read(source: InputFile) -> list[Channel]:
    head, recording = source.head, _recording(source.head)
    names = fields.need(_COLUMNS, head, "the columns")
    labels = re.findall(r"\w-\w", names[1])
    peaks = fields.need(r"PGA VALUES *\((.*?)\)(.*)", head, "the unit")
    columns = agency_columns(source, head.count("\n", 0, names.end()) + 1, 0, len(labels))
    return [
        recording.channel(
            find_direction(label),
            fields.samples(source, samples, recording.count),
            find_unit(peaks[1]),
            stated_peak=(peak[1], None)
            if (peak := fields.search(rf"\({label}\) *({NUMBER})", peaks[2]))
            else None,
        )
        for label, samples in zip(labels, columns, strict=True)
    ]


FORMATS = [
    Format(
        "Turkey AFAD",
        lambda source: source.begins("STRONG GROUND MOTION RECORDS OF T"),
        lambda source: [_recording(source.head)],
        _read,
    )
]
