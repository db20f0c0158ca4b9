"""Which curves a plot of records shows, what they are called, and what it says under its title."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from textwrap import wrap
from typing import Any, Literal, TypeVar
from unicodedata import east_asian_width

from yure.errors import InputError
from yure.figures.style import COLOURS, INK, Figure, text
from yure.language import _
from yure.record import Record

T = TypeVar("T")
Direction = Literal["geometric_mean", "rotd50", "rotd100", "larger", "each", "ns", "ew", "h1", "h2", "ud"]
COMBINED = ("geometric_mean", "rotd50", "rotd100", "larger")  # two horizontals as one
_COLOUR_OF = {"ns": COLOURS[0], "h1": COLOURS[0], "ew": COLOURS[1], "h2": COLOURS[1], "ud": COLOURS[2]}
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_MOST_NAMED = 2  # of the records that one note is about


def direction_names() -> dict[str, str]:
    return {
        "geometric_mean": _("Horizontal geometric mean"),
        "rotd50": "RotD50",
        "rotd100": "RotD100",
        "larger": _("Larger horizontal"),
        "each": _("Each horizontal"),
    } | {name: name.upper() for name in ("ns", "ew", "h1", "h2", "ud")}


@dataclass(frozen=True)
class Pen:
    name: str
    colour: str
    dash: str = "solid"


@dataclass(frozen=True)
class Overlay:
    """Records on their way into one figure. Several can be gone through only once."""

    records: Iterable[Record]
    component: Direction | None
    only: Record | None = None
    remarks: dict[str, list[str]] = field(default_factory=dict)  # each with the records that it is about
    sensors: set[str] = field(default_factory=set)  # of the records drawn, unless they were generated

    def curves(self, of_record: Callable[[Record], Mapping[str, T]]) -> list[tuple[Pen, T]]:
        """What `of_record` gives for each direction of each record, with a name and a colour."""
        found: list[tuple[Pen, T]] = []
        seen, reasons = Counter[str](), list[str]()
        for record in self.records:
            try:
                by_direction = of_record(record)
            except InputError as error:
                reasons.append(f"{record.name}: {error}")
                self.remark(_("Left out. {reason}", reason=error), record)
                continue
            self.sensors.update([record.sensor] if record.origin != "generated" else [])
            seen[record.name] += 1  # a processed record often keeps its name
            name = record.name + (f" ({seen[record.name]})" if seen[record.name] > 1 else "")
            for direction, curve in by_direction.items():
                found.append((self._pen(name, direction, len(found)), curve))
        if not found:
            raise InputError(" ".join(reasons[:_MOST_NAMED]))
        return found

    def _pen(self, name: str, direction: str, index: int) -> Pen:
        if self.only:
            dash = "dot" if direction == "rotd100" else "solid"
            return Pen(direction_names()[direction], _COLOUR_OF.get(direction, INK), dash)
        name += "" if direction == self.component else f" {direction_names()[direction]}"
        turn, colour = divmod(index, len(COLOURS))
        return Pen(name, COLOURS[colour], _DASHES[turn % len(_DASHES)])

    def wanted(self, record: Record) -> list[str]:
        """The components that the chosen direction needs. A record that lacks them is refused."""
        if record.quantity == "counts":
            raise InputError(_("It is in uncalibrated counts. Import it with its unit or its StationXML."))
        return self.present(record)

    def present(self, record: Record) -> list[str]:
        names = list(record.component_names)
        if self.component in (*COMBINED, "each"):
            names = [name for name in names if name != "ud"]
            if not names:
                raise InputError(_("It has no horizontal component."))
        elif self.component:
            if self.component not in names:
                raise InputError(_("It has no {component} component.", component=self.component.upper()))
            return [self.component]
        return names

    def remark(self, note: str, record: Record | None = None) -> None:
        self.remarks.setdefault(note, []).extend([record.name] if record and not self.only else [])

    def title(self, what: str, *, with_direction: bool = True) -> str:
        if self.only:
            return f"{self.only.name}: {what}"
        return f"{what}: {direction_names()[self.component]}" if self.component and with_direction else what

    def finished(self, drawn: Figure) -> Figure:
        notes = [f"{_listed(names)}: {note}" if names else note for note, names in self.remarks.items()]
        drawn["layout"]["hoverlabel"] = {"namelength": -1}  # records' names differ at their ends
        return with_notes(drawn, notes)


def _listed(names: Sequence[str]) -> str:
    first = ", ".join(names[:_MOST_NAMED])
    rest = len(names) - _MOST_NAMED
    return _("{names} and {count} more", names=first, count=rest) if rest > 0 else first


def _line_length(note: str) -> int:
    """In characters, of which Japanese ones are twice as wide."""
    return 120 * len(note) // sum(1 + (east_asian_width(letter) in "WF") for letter in note)


def with_notes(drawn: Figure, notes: Sequence[str]) -> Figure:
    """A line under the title for each, so that a saved figure keeps them."""
    layout: dict[str, Any] = drawn["layout"]
    lines = [line for note in notes for line in wrap(note, _line_length(note))]
    if lines:
        room = 15 * len(lines) + 2
        subtitle = {"text": "<br>".join(map(text, lines)), "font": {"size": 11, "color": "#586372"}}
        layout["height"] += room
        layout["margin"] = layout["margin"] | {"t": layout["margin"]["t"] + room}
        at_the_top = {"yref": "container", "y": 1 - 24 / layout["height"], "yanchor": "bottom"}
        layout["title"] = layout["title"] | at_the_top | {"subtitle": subtitle}
    return drawn
