"""The SESAME ASCII format, in which many microtremor recorders save their three channels."""

from dataclasses import replace

from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import COUNTS, find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.tabular.grid import agency_columns

_RULE = r"^#{4}-*[ \t]*$|^#{4}-.*"


def _header(head: str) -> dict[str, str]:
    lines = head[: fields.need(_RULE, head, "the line above its samples").start()].split("\n")
    return fields.labelled("\n".join(line for line in lines if not line.startswith("#")), "=")


def _recording(source: InputFile) -> Recording:
    header = _header(source.head)
    start_time = fields.written_moment(header["START_TIME"]) if header.get("START_TIME") else None
    # A survey moves one recorder, with one code, from point to point. The coordinates may be local ones.
    point = [header.get(f"STA_{axis}", "") for axis in "XYZ"]
    location = " ".join(filter(None, point)) if any(map(fields.first_number, point)) else None
    code = header.get("STA_CODE")
    return Recording(
        name=fields.title(code, location, start_time) if code else source.name.rsplit(".", 1)[0] or "record",
        key=source.path,
        time_step_s=1 / fields.positive(header.get("SAMP_FREQ"), "SAMP_FREQ"),
        count=round(fields.positive(header.get("NDAT"), "NDAT")),
        raw_is_known=False,
        start_time=start_time,
        station=fields.station_of(code, location=location),
    )


def _read(source: InputFile) -> list[Channel]:
    head, header, recording = source.head, _header(source.head), _recording(source)
    columns = agency_columns(source, head.count("\n", 0, fields.need(_RULE, head, "a rule").end()) + 1, 0, 3)
    unit = find_unit(header.get("UNITS", ""))
    if unit == COUNTS and source.options.unit:  # which may give what a count is worth
        unit = None
    turn = fields.first_number(header.get("NORTH_ROT")) or 0
    channels = []
    for number, (samples, usual) in enumerate(zip(columns, "VNE", strict=True)):
        label = header.get(f"CH{number}_ID", "")
        direction = find_direction(label) or find_direction(label[-1:]) or find_direction(usual)
        if direction and not direction.vertical and (turn or direction.azimuth_deg is not None):
            own = 90 * (number == 2) if direction.azimuth_deg is None else direction.azimuth_deg
            direction = replace(direction, azimuth_deg=(own + turn) % 360)
        channels.append(recording.channel(direction, fields.samples(source, samples, recording.count), unit))
    return channels


FORMATS = [
    Format(
        "SESAME SAF",
        lambda source: source.begins("SESAME ASCII data format"),
        lambda source: [_recording(source)],
        _read,
    )
]
