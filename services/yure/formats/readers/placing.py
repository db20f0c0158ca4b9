"""Where a sensor is and which way it points, from headers that may say it twice, or not at all."""

import re
from collections.abc import Sequence
from dataclasses import replace

from yure.errors import InputError
from yure.formats.input_file import Channel, InputFile
from yure.formats.labels import DOWN, HORIZONTAL, UP, Direction, find_direction
from yure.record import Sensor

_BOREHOLE_DEPTH_M = 5.0  # a sensor deeper than this is not at the surface
_STRUCTURE_HEIGHT_M = 2.0  # nor is one so high above it
_TOLERANCE_DEG = 5.0  # SEED's, for a channel that is called north, east or vertical
_OPEN_GROUND = r"free.?field|\bff\b|surface|reference s|^ground$"
_IN_A_BOREHOLE = r"depth|deep|down.?hole|bore.?hole|below (ground|grade|surface)"
_IN_A_STRUCTURE = (
    r"roof|floor|\bflr\b|level|basement|penthouse|parapet|stor(e?y|ies)|bldg|building|column|wall|slab|footing"
    r"|foundation|bridge|deck|\bpier|\bbent\b|abut|span|girder|tower|crest|\bdam\b|\btoe\b|wharf|tunnel"
)


def level_at(depth_m: float | None) -> Sensor:
    depth_m = depth_m or 0
    return (
        "borehole"
        if depth_m > _BOREHOLE_DEPTH_M
        else "structure"
        if depth_m < -_STRUCTURE_HEIGHT_M
        else "surface"
    )


def level_of(location: str, otherwise: Sensor = "surface") -> tuple[Sensor, float | None]:
    """The level, and any depth in metres, that words such as `Roof: Center` or `100 ft depth` give."""
    words = location.casefold()
    if re.search(_IN_A_BOREHOLE, words):
        size = re.search(r"(\d{1,4}(?:\.\d+)?) *(m|f|')", words)
        depth_m = size and float(size[1]) * (1 if size[2] == "m" else 0.3048)
        return ("borehole", None) if depth_m is None else (level_at(depth_m), depth_m)
    if re.search(_OPEN_GROUND, words):
        return "surface", None
    return "structure" if re.search(_IN_A_STRUCTURE, words) else otherwise, None


def oriented(
    label: str, called: Direction | None, azimuth_deg: float | None, dip_deg: float | None, notes: list[str]
) -> Direction | None:
    """From what a channel is called, its azimuth, and its dip below the horizontal.

    Programs mix up dips and inclinations, so on what is vertical a name that says north, east or up stands.
    """
    called = None if called == HORIZONTAL else called
    is_vertical = dip_deg is not None and abs(abs(dip_deg) - 90) <= _TOLERANCE_DEG
    if dip_deg is not None and not is_vertical and not abs(dip_deg) <= _TOLERANCE_DEG:
        raise InputError(f"It dips at {dip_deg:g}°, so it is neither horizontal nor vertical.")
    if called and dip_deg is not None and called.vertical != is_vertical:
        is_plain = called.vertical or called.azimuth_deg is not None
        named, angled = ("horizontal", "vertical") if is_vertical else ("vertical", "horizontal")
        taken = named if is_plain else angled
        notes.append(f"{label} is {named} by its name, but {angled} by its angle. It was read as {taken}.")
        is_vertical = called.vertical if is_plain else is_vertical
        dip_deg = None if is_plain else dip_deg
    if is_vertical or (called and called.vertical):
        return called if dip_deg is None else UP if dip_deg < 0 else DOWN
    if azimuth_deg is None or (dip_deg is None and not called):
        return called
    nominal = called.azimuth_deg if called else None
    if nominal is not None and abs((azimuth_deg - nominal + 180) % 360 - 180) > _TOLERANCE_DEG:
        notes.append(f"{label} points to {nominal:g}° by its name. Its azimuth of {azimuth_deg:g}° was used.")
    return Direction(azimuth_deg=azimuth_deg % 360)


def unnamed_channels(source: InputFile, channels: Sequence[Channel], labels: Sequence[str]) -> list[Channel]:
    """Channels that a file does not orient: one record if `columns` says which is which, else one each."""
    if wanted := source.options.columns:
        places = {label.casefold(): place for place, label in enumerate(labels, 1)}
        chosen = []
        for role, label in wanted.items():
            place = label if isinstance(label, int) else places.get(label.casefold(), 0)
            if role == "time" or not 1 <= place <= len(channels):
                raise InputError(f"It has no channel {label!r} for {role}. It has {', '.join(labels):.200}.")
            chosen.append(replace(channels[place - 1], direction=find_direction(role) or HORIZONTAL))
        return chosen
    if len(channels) == 1:
        return list(channels)
    example = ", ".join(f"{role}: {place}" for place, role in enumerate(("h1", "h2", "ud")[: len(labels)], 1))
    source.notes.append(
        f"It does not say which way its channels ({', '.join(labels):.60}) point, so each became a record, "
        f"as h1. To join them, give each one's place, as in columns: {{{example}}} if that is their order."
    )
    return [
        replace(
            channel,
            name=f"{channel.name} channel {label}",
            key=f"{channel.key or channel.name} {label}",
            station=replace(channel.station, location=f"channel {label}"),
            direction=Direction(order=1),
        )
        for channel, label in zip(channels, labels, strict=True)
    ]
