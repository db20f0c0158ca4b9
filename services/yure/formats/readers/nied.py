"""K-NET and KiK-net, as NIED publishes them: ASCII with one component to a file, and CSV."""

import re
from datetime import UTC, datetime, timedelta

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Tie
from yure.formats.labels import EAST, GAL, NORTH, UP, Direction, find_direction
from yure.formats.readers import fields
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
    counts = fields.aligned_integers(block)
    return fields.counted(fields.numbers(text, start) if counts is None else counts, count)


def _read_ascii(source: InputFile) -> list[Channel]:
    header, start = _header(source.text)
    rate_hz = fields.positive(re.sub("(?i)hz", "", header["Sampling Freq(Hz)"]), "the sampling frequency")
    count = round(rate_hz * fields.positive(header["Duration Time(s)"], "the duration"))
    scale = fields.need(rf"^({NUMBER}) *\(gal\) */ *({NUMBER})$", header["Scale Factor"], "a scale in gal")
    gal = _counts(source.text, start, max(count, 1))
    gal *= fields.positive(scale[1], "the scale") / fields.positive(scale[2], "the scale")
    about_mean = gal - gal.mean()

    peak, stated = float(abs(about_mean).max()), parse_number(header["Max. Acc. (gal)"])
    doubt = f"Its {header['Dir.']} samples peak at {peak:.3f} gal, but their header says {stated} gal."
    differs = stated is not None and abs(peak - stated) > 0.002 + 0.005 * stated

    direction, sensor, network = _channel_of(header["Dir."])
    ours, *notes = (part.strip() for part in header["Memo."].split(";"))
    notes = notes if ours == OUR_MEMO else []
    noted = {label: value for label, _, value in (note.partition(": ") for note in notes)}
    trigger = _time(header["Record Time"])
    start_time = trigger - PRE_TRIGGER if trigger else None
    place = (parse_number(header[f"Station {label}"]) for label in ("Lat.", "Long.", "Height(m)"))
    station = fields.station_of(header["Station Code"].strip("-"), network, *place)
    event = _event(*(header[label] for label in LABELS[:5]))
    channel = Channel(
        name=noted.get("name") or _name(station.code, start_time, sensor) or source.name.rsplit(".", 1)[0],
        key=repr((event, notes)),
        direction=direction,
        samples=gal if {CORRECTED, MEAN_KEPT} & set(notes) else about_mean,
        unit=GAL,
        time_step_s=1 / rate_hz,
        raw=CORRECTED not in notes,
        start_time=start_time,
        sensor=sensor,
        station=station,
        event=event,
        tags=tuple(tag for tag in noted.get("tags", "").split(", ") if tag),
        flags=(Flag("header_peak", doubt),) if differs else (),
    )
    return [channel]


def _ascii_ties(source: InputFile) -> list[Tie]:
    header, _ = _header(source.head)
    ours = header["Memo."] if header["Memo."].startswith(OUR_MEMO) else ""
    return [Tie(f"{header['Station Code']} {_time(header['Origin Time'])} {ours}")]


def _csv_values(text: str, label: str, count: int) -> list[str]:
    """The line under a line of labels."""
    return fields.header_cells(fields.need(rf'^[ "]*#{label}.*\n[\s,;"]*#(.*)', text, label)[1], count)


def _read_csv(source: InputFile) -> list[Channel]:
    head = source.head
    event = _event(*_csv_values(head, "OriginTime", 5))
    code, latitude, longitude, *heights = _csv_values(head, "Code", 5)
    rate_hz = fields.positive(_csv_values(head, "SamplingFrequency", 1)[0], "the sampling frequency")
    duration_s = fields.positive(_csv_values(head, "DurationTime", 1)[0], "the duration")
    labels = fields.need(r'^[ "]*#Time\W+RelativeTime\(s\)(.*)\n[\s,;"]*([^,;\t"]*)', head, "the columns")
    names = re.findall(r"([\w-]+)\(gal\)", labels[1], re.IGNORECASE)
    if not names:
        raise InputError("Its header names no column in gal.")
    relative_s, *columns = agency_columns(source, head.count("\n", 0, labels.end(1)) + 1, 1, len(names) + 1)
    fields.counted(relative_s, round(rate_hz * duration_s))
    # A spreadsheet that saved the file may have kept only minutes and seconds.
    start_time = fields.written_moment(labels[2], JST) if re.match(r"\d{4}(\D+\d+){5}", labels[2]) else None
    channels = []
    for name, gal in zip(names, columns, strict=True):
        direction, sensor, network = _channel_of(name)
        height = heights[1 if network == "KiK-net" and sensor == "surface" else 0]
        channels.append(
            Channel(
                name=_name(code if start_time else f"{code} {event.name}", start_time, sensor),
                direction=direction,
                samples=gal - gal.mean(),
                unit=GAL,
                time_step_s=1 / rate_hz,
                raw=True,
                start_time=start_time,
                sensor=sensor,
                station=fields.station_of(code, network, *map(parse_number, (latitude, longitude, height))),
                event=event,
            )
        )
    return channels


def _csv_ties(source: InputFile) -> list[Tie]:
    origin_time = _time(_csv_values(source.head, "OriginTime", 1)[0])
    return [Tie(f"{_csv_values(source.head, 'Code', 1)[0]} {origin_time} ")]


FORMATS = [
    Format("NIED ASCII", lambda source: source.begins(_FIRST_LINE), _ascii_ties, _read_ascii),
    Format("NIED CSV", lambda source: source.begins("#(K-NET|KiK-net) CSV"), _csv_ties, _read_csv),
]
