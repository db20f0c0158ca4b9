"""A record's series in the unit of an export, under names such as `ns_gal`."""

from collections.abc import Iterator

from yure.formats.labels import parse_unit
from yure.record import Floats, Record
from yure.signal.integration import motion

_WITH_INTEGRALS = {"gal": ("gal", "cm/s", "cm"), "g": ("g", "cm/s", "cm"), "m/s2": ("m/s2", "m/s", "m")}


def own_unit(record: Record, unit: str) -> str:
    """Of the quantity that the record holds."""
    return {"acceleration": unit, "velocity": _WITH_INTEGRALS[unit][1], "counts": "counts"}[record.quantity]


def column_name(component: str, unit: str) -> str:
    return f"{component}_{unit.replace('/', '_')}"


def named_series(record: Record, unit: str) -> Iterator[tuple[str, Floats]]:
    for component in record.components:
        if record.quantity == "counts" or (record.raw and record.origin == "observed"):
            given = {own_unit(record, unit): component.samples}
        else:
            given = dict(
                zip(_WITH_INTEGRALS[unit], vars(motion(record, component.name)).values(), strict=True)
            )
        for name in list(given):  # each is let go once it has been used
            factor = parse_unit(name).factor
            yield (
                column_name(component.name, name),
                given.pop(name) if factor == 1 else given.pop(name) / factor,
            )
