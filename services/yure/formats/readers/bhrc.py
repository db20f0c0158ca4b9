"""Volume 1 of Iran's strong-motion network, which the BHRC runs."""

from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import Direction, find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.fields import NUMBER

_FIRST_LINE = r"^\* *VOL1\w* +FILE: *(\S+)"


def _recording(header: str) -> Recording:
    number = fields.need(_FIRST_LINE, header, "its number")[1]
    station = fields.need(r"^(.*?) *Station .*", header, "the station")
    when = fields.search(r"Origin Time *: *(\d{4}/[\d/]+ +[\d:.]+)", header)
    origin_time = when and fields.written_moment(when[1])
    height, depth = (fields.search(rf"{label} *({NUMBER})", header) for label in ("Altitude", "FD"))
    sizes = (
        fields.search(rf"Epicenter.*\b{scale} ?(\d\.\d+)", header) for scale in ("Mw", "Ms", "ML", "M", "mb")
    )
    return Recording(
        name=fields.title(station[1], origin_time or number),
        key=number,
        time_step_s=1,
        raw=True,
        station=fields.station_of(
            station[1] or number, "I1", *fields.degrees("Station", station[0]), height and float(height[1])
        ),
        event=fields.event_of(
            None,
            origin_time,
            *fields.degrees("Epicenter", header),
            depth and float(depth[1]),
            next((float(size[1]) for size in sizes if size), None),
            is_mw=fields.search(r"Epicenter.*\bMw ?\d", header),
        ),
    )


def _channel(source: InputFile, start: int, end: int) -> Channel:
    """After the line on units come 7 lines of integers and 7 of reals, whose second starts with the rate."""
    text = source.cards
    units = fields.need(r"UNITS ARE SECONDS AND +(\S+).*\n", text[start:end][:3000], "the unit")
    header = text[start : start + units.end()]
    second_reals = fields.line_after(text, start + units.end(), 8)
    rate_hz = fields.positive(str(fields.first_number(text[second_reals : second_reals + 13])), "the rate")
    size = fields.need(rf"POINTS *= *(\d+) +DURATION *= *({NUMBER})", header, "the number of samples")
    if abs(float(size[1]) / rate_hz - float(size[2])) > 3 / rate_hz:
        source.notes.append(f"Its rate of {rate_hz:g} Hz, which was used, does not give its {size[2]} s.")
    values = fields.numbers(text, fields.line_after(text, second_reals, 6), end, 13)
    label = fields.need(r"^ *COMP +([A-Z])", header, "the component")[1]
    azimuth = fields.search(rf"Azimuth.*\b{label} *(\d{{1,3}})\b", header)
    direction = find_direction(label)
    if azimuth and direction and not direction.vertical:
        direction = Direction(azimuth_deg=int(azimuth[1]) % 360, order=direction.order)
    samples = fields.samples(source, values, float(size[1]))
    return _recording(header).channel(direction, samples, find_unit(units[1]), time_step_s=1 / rate_hz)


FORMATS = [
    Format(
        "Iran BHRC",
        lambda source: fields.search(_FIRST_LINE, source.head[:200]),
        lambda source: [_recording(source.head)],
        lambda source: fields.each_channel(
            source, _FIRST_LINE, lambda *span: _channel(source, *span), r"^ */&.*"
        ),
    )
]
