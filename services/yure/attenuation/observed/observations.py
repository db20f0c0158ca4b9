"""The data that a relation is fitted to or scored on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from yure.attenuation.measure import Measure
from yure.attenuation.observed.variables import Codes, Faults, Labels, Mask, Variables
from yure.errors import InputError
from yure.record import Floats

_CLASSES = {"1": 1, "2": 2, "3": 3, "I": 1, "II": 2, "III": 3}


@dataclass(frozen=True)
class Dropped:
    """Rows left out for one reason."""

    reason: str
    """What is wrong with them."""
    count: int
    """How many."""
    rows: list[str]
    """The first 50. A table's row 1 is the one under its header."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Observations:
    """Values of one measure, in yure's unit, each with its magnitude, distance, event, station and so on."""

    measure: Measure
    values: Floats
    variables: Variables
    faults: Faults  # why some values are NaN
    records: Labels | None = None  # where several rows can come from one record

    def __len__(self) -> int:
        return self.values.size

    def where(self, chosen: Mask) -> "Observations":
        return replace(
            self,
            values=self.values[chosen],
            variables=self.variables.where(chosen),
            faults={reason: rows[chosen] for reason, rows in self.faults.items()},
            records=None if self.records is None else self.records[chosen],
        )

    @property
    def levels(self) -> Floats:
        """The values on the scale that relations use: log10, except for intensity."""
        return self.measure.to_scale(self.values)

    def labels(self, role: str) -> Labels | None:
        """Each row's `event` or `station`, if they are known."""
        return self.variables.labels(role) if role in self.variables.roles else None

    def event_codes(self) -> Codes | None:
        """Each row's earthquake as a number, if all are known."""
        if "event" not in self.variables.roles:
            return None
        labels, codes = self.variables.groups("event")
        return None if "" in labels else codes

    def numbers(self, role: str) -> Floats | None:
        """Each row's `magnitude`, `distance_km` or `depth_km`, if they are known."""
        return self.variables.numbers(role) if role in self.variables.roles else None

    def ground_classes(self) -> NDArray[np.intp]:
        """1, 2 or 3, and 0 where it is not known."""
        if "ground_class" not in self.variables.roles:
            return np.zeros(len(self), dtype=np.intp)
        names, codes = self.variables.groups("ground_class")
        classes = class_numbers(names)
        if -1 in classes:
            raise InputError(f"A ground class is 1, 2, 3, I, II or III, not '{names[classes.index(-1)]}'.")
        return np.array(classes, dtype=np.intp)[codes]

    def row_names(self, most: int | None = None) -> list[str]:
        tables, index = self.variables.tables, self.variables.index[:most]
        if self.records is not None:
            return self.variables.labels("row")[:most].tolist()
        starts = np.cumsum([0, *(table.row_count for table in tables)])
        which = np.searchsorted(starts, index, side="right") - 1
        prefixes = [f"{table.name} " if len(tables) > 1 else "" for table in tables]
        numbers = (index - starts[which] + 1).tolist()
        return [f"{prefixes[i]}row {number}" for i, number in zip(which.tolist(), numbers, strict=True)]

    def screened(
        self, expressions: Sequence[str], labelled: Sequence[str], constants: Mapping[str, float]
    ) -> tuple["Observations", list[Dropped]]:
        """The rows that have a usable value, all the `expressions` and all the roles in `labelled`."""
        faults = dict(self.faults)
        if self.measure.logarithmic:
            faults["the value is not positive, so it has no logarithm"] = self.values <= 0
        if "distance_km" in self.variables.roles and any("distance_km" in text for text in expressions):
            faults["the distance is negative"] = self.variables.numbers("distance_km") < 0
        if "magnitude" in self.variables.roles and any("magnitude" in text for text in expressions):
            faults["the magnitude is not between -3 and 10"] = (
                abs(self.variables.numbers("magnitude") - 3.5) > 6.5
            )
        for text in expressions:
            self.variables.numbers(text, faults, constants)
        if self.variables.condition:
            self.variables.numbers(self.variables.condition, faults)
        for role in labelled:
            faults[f"the {role} is not known"] = self.variables.labels(role) == ""
        usable = np.ones(len(self), dtype=bool)
        dropped = []
        for reason, rows in faults.items():
            if (lost := rows & usable).any():
                dropped.append(Dropped(reason, int(lost.sum()), self.where(lost).row_names(50)))
                usable &= ~lost
        if not usable.any():
            raise InputError(f"No row is usable: {'; '.join(d.reason for d in dropped)}.")
        return self.where(usable), dropped


def class_numbers(labels: Labels) -> list[int]:
    """0 for no label, and -1 for one that is no class."""
    return [_CLASSES.get(label.upper().removesuffix("種"), -1) if label else 0 for label in labels.tolist()]
