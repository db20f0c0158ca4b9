"""K-NET and KiK-net, as NIED publishes them: ASCII with one component to a file, and CSV."""

import re
from datetime import UTC, datetime, timedelta

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import EAST, GAL, NORTH, UP, Direction, find_direction
from yure.formats.readers import fields
from yure.formats.readers.aligned_integers import aligned_integers
from yure.formats.readers.fields import JST, NUMBER
from yure.formats.tabular.cells import parse_number
from yure.formats.tabular.grid import agency_columns
from yure.record import Event, Flag, Floats, Sensor

LABELS = (
    "Origin Time", "Lat.", "Long.", "Depth. (km)", "Mag.", "Station Code", "Station Lat.", "Station Long.",
    "Station Height(m)", "Record Time", "Sampling Freq(Hz)", "Duration Time(s)", "Dir.", "Scale Factor",
    "Max. Acc. (gal)", "Last Correction", "Memo.",
)  # fmt: skip
_LINES = [
    re.compile(rf"\s*{re.escape(label)}(.*)\n".replace(r"\ ", r"\s*"), re.IGNORECASE) for label in LABELS
]
_FIRST_LINE = r"Origin Time[ \t]+\d.*\n\s*Lat\."
PRE_TRIGGER = timedelta(seconds=15)  # the first sample lies this long before Record Time
UNKNOWN_TIME = datetime(1970, 1, 1, tzinfo=UTC)
OUR_MEMO, CORRECTED, MEAN_KEPT = "yure", "baseline corrected", "mean kept"


def _header(text: str) -> tuple[dict[str, str], int]:
    """The values by label, and where the samples begin."""
    values, position = {}, fields.need(_FIRST_LINE, text, "the origin time").start()
    for label, pattern in zip(LABELS, _LINES, strict=True):
        if not (line := pattern.match(text, position)):
            raise InputError(f"Its K-NET header has no {label!r} line: the file is cut short or damaged.")
        values[label], position = line[1].strip()[:2000], line.end()
    return values, position


def _time(text: str) -> datetime | None:
    time = fields.written_moment(text, JST) if text else UNKNOWN_TIME
    return None if time == UNKNOWN_TIME else time


def _event(origin_time: str, *values: str) -> Event:
    latitude, longitude, depth, magnitude = map(parse_number, values)
    return fields.event_of(None, _time(origin_time), latitude, longitude, depth, magnitude, JST)


def _channel_of(text: str) -> tuple[Direction, Sensor, str]:
    """Direction, sensor and network. KiK-net numbers its channels from the borehole's north-south."""
    if text in ("1", "2", "3", "4", "5", "6"):
        return (NORTH, EAST, UP)[(int(text) - 1) % 3], "borehole" if text < "4" else "surface", "KiK-net"
    if text.isdecimal() or not (direction := find_direction(text)):
        raise InputError(f"Its direction is {text!r:.20}, not N-S, E-W, U-D or 1 to 6.")
    return direction, "surface", "K-NET"


def _name(code: str | None, start: datetime | None, sensor: Sensor) -> str:
    when = start and fields.clock(start + PRE_TRIGGER, JST)
    return " ".join(part for part in (code, when, sensor == "borehole" and sensor) if part)


def _counts(text: str, start: int, count: int) -> Floats:
    block = text[start:]
    first, last = block[: block.find("\n")], block[block.rfind("\n") + 1 :]
    if len(first) in (71, 72) and len(last) % 9 not in (0, 8):  # fields are 8 wide, with a space after each
        raise InputError("It is cut short in the middle of a number.")
    counts = aligned_integers(block)
    return fields.counted(fields.numbers(text, start) if counts is None else counts, count)


def _notes(header: dict[str, str]) -> list[str]:
    """What our own export keeps in the memo."""
    ours, *notes = (part.strip() for part in header["Memo."].split(";"))
    return notes if ours == OUR_MEMO else []


def _ascii_recording(source: InputFile, header: dict[str, str]) -> Recording:
    rate_hz = fields.positive(re.sub("(?i)hz", "", header["Sampling Freq(Hz)"]), "the sampling frequency")
    _, sensor, network = _channel_of(header["Dir."])
    notes = _notes(header)
    noted = {label: value for label, _, value in (note.partition(": ") for note in notes)}
    trigger = _time(header["Record Time"])
    start_time = trigger - PRE_TRIGGER if trigger else None
    latitude, longitude, height = (
        parse_number(header[f"Station {x}"]) for x in ("Lat.", "Long.", "Height(m)")
    )
    station = fields.station_of(header["Station Code"].strip("-"), network, latitude, longitude, height)
    event = _event(*(header[label] for label in LABELS[:5]))
    name = noted.get("name") or _name(station.code, start_time, sensor) or source.name.rsplit(".", 1)[0]
    return Recording(
        name=name,
        key=repr((station.code, event, notes)),
        time_step_s=1 / rate_hz,
        count=max(round(rate_hz * fields.positive(header["Duration Time(s)"], "the duration")), 1),
        raw=CORRECTED not in notes,
        start_time=start_time,
        sensor=sensor,
        station=station,
        event=event,
        tags=tuple(tag for tag in noted.get("tags", "").split(", ") if tag),
    )


def _read_ascii(source: InputFile) -> list[Channel]:
    header, start = _header(source.text)
    recording = _ascii_recording(source, header)
    scale = fields.need(rf"^({NUMBER}) *\(gal\) */ *({NUMBER})$", header["Scale Factor"], "a scale in gal")
    gal = _counts(source.text, start, recording.count)
    gal *= fields.positive(scale[1], "the scale") / fields.positive(scale[2], "the scale")
    about_mean = gal - gal.mean()
    peak, stated = float(abs(about_mean).max()), parse_number(header["Max. Acc. (gal)"])
    doubt = f"Its {header['Dir.']} samples peak at {peak:.3f} gal, but their header says {stated} gal."
    differs = stated is not None and abs(peak - stated) > 0.002 + 0.005 * stated
    samples = gal if {CORRECTED, MEAN_KEPT} & set(_notes(header)) else about_mean
    flags = (Flag("header_peak", doubt),) * differs
    return [recording.channel(_channel_of(header["Dir."])[0], samples, GAL, flags=flags)]


def _csv_values(text: str, label: str, count: int) -> list[str]:
    """The line under a line of labels."""
    return fields.header_cells(fields.need(rf'^[ "]*#{label}.*\n[\s,;"]*#(.*)', text, label)[1], count)


def _csv_header(head: str) -> tuple[list[tuple[Recording, Direction]], int]:
    """Each column's channel, and the number of lines above the samples."""
    event = _event(*_csv_values(head, "OriginTime", 5))
    code, latitude, longitude, *heights = _csv_values(head, "Code", 5)
    rate_hz = fields.positive(_csv_values(head, "SamplingFrequency", 1)[0], "the sampling frequency")
    duration_s = fields.positive(_csv_values(head, "DurationTime", 1)[0], "the duration")
    labels = fields.need(r'^[ "]*#Time\W+RelativeTime\(s\)(.*)\n[\s,;"]*([^,;\t"]*)', head, "the columns")
    names = re.findall(r"([\w-]+)\(gal\)", labels[1], re.IGNORECASE)
    if not names:
        raise InputError("Its header names no column in gal.")
    # A spreadsheet that saved the file may have kept only minutes and seconds.
    start_time = fields.written_moment(labels[2], JST) if re.match(r"\d{4}(\D+\d+){5}", labels[2]) else None
    channels = []
    for direction, sensor, network in map(_channel_of, names):
        height = parse_number(heights[1 if network == "KiK-net" and sensor == "surface" else 0])
        recording = Recording(
            name=_name(code if start_time else f"{code} {event.name}", start_time, sensor),
            time_step_s=1 / rate_hz,
            count=round(rate_hz * duration_s),
            raw=True,
            start_time=start_time,
            sensor=sensor,
            station=fields.station_of(code, network, parse_number(latitude), parse_number(longitude), height),
            event=event,
        )
        channels.append((recording, direction))
    return channels, head.count("\n", 0, labels.end(1)) + 1


def _read_csv(source: InputFile) -> list[Channel]:
    channels, lines = _csv_header(source.head)
    _, *columns = agency_columns(source, lines, 1, len(channels) + 1)
    return [
        recording.channel(direction, fields.counted(gal - gal.mean(), recording.count), GAL)
        for (recording, direction), gal in zip(channels, columns, strict=True)
    ]


FORMATS = [
    Format(
        "NIED ASCII",
        lambda source: source.begins(_FIRST_LINE),
        lambda source: [_ascii_recording(source, _header(source.head)[0])],
        _read_ascii,
    ),
    Format(
        "NIED CSV",
        lambda source: source.begins("#(K-NET|KiK-net) CSV"),
        lambda source: [recording for recording, _ in _csv_header(source.head)[0]],
        _read_csv,
    ),
]
