"""A step's residuals: row by row in a table, and their trends in its items."""

import numpy as np

from yure.attenuation.observed.observations import (
    Observations,
)
from yure.attenuation.regression.diagnostics import Normality, Residuals, Trend
from yure.kinds.core.kind import Result
from yure.kinds.shared.observed import Notes
from yure.record import Floats
from yure.table import Cell, Table

_MOST_CELLS = 8_000_000  # of a table of residuals: about 400 MB while it is stored


class ResidualChecks(Result):
    magnitude_trend: Trend | None
    """Of the earthquakes' mean residuals, per unit of magnitude."""
    distance_trend: Trend | None
    """Of the residuals within each earthquake, per unit of log10 distance."""
    normality: Normality | None
    """Of the residuals, less any event and station terms."""
    column_suffix: str
    """What ends the names of this item's columns in the table of residuals."""


class ResidualTable:
    """A step's residuals row by row. It is a stored table, so that the items stay small however many rows."""

    def __init__(self, observations: Observations, notes: Notes) -> None:
        self._notes = notes
        self._index = observations.variables.index
        self._columns: dict[str, list[Cell]] = {"row": list(observations.row_names())}
        for role in ("event", "station"):
            if (labels := observations.labels(role)) is not None:
                self._columns[role] = [label or None for label in labels.tolist()]
        for role in ("magnitude", "distance_km"):
            if (numbers := observations.numbers(role)) is not None:
                self._columns[role] = _cells(numbers.round(4))

    def add(self, residuals: Residuals, label: str | None) -> ResidualChecks:
        """Columns for one relation, empty in the rows that it did not use; and their trends."""
        used, suffix = residuals.used, f" ({label})" if label else ""
        columns = {"observed": used.values, "residual": residuals.total.round(5)}
        if residuals.event_terms is not None:
            columns["within"] = residuals.within.round(5)
        if len(self._columns) * self._index.size > _MOST_CELLS:
            self._notes.warnings.append("The table of residuals is full, and lacks the later items' columns.")
            columns = {}
        rows = np.searchsorted(self._index, used.variables.index)
        named = {name + suffix: values for name, values in columns.items()}
        for role, values in residuals.scenario.items():  # as the model took them
            cells = self._columns.setdefault(role, [None] * self._index.size)
            for row, value in zip(rows.tolist(), values.round(4).tolist(), strict=True):
                cells[row] = value
        for name, values in named.items():
            spread = np.full(self._index.size, np.nan)
            spread[rows] = values
            self._columns[name] = _cells(spread)
        return ResidualChecks(
            magnitude_trend=residuals.magnitude_trend(),
            distance_trend=residuals.distance_trend(),
            normality=residuals.normality(),
            column_suffix=suffix,
        )

    def table(self, name: str) -> Table:
        return Table(name=name, columns=self._columns)


def _cells(values: Floats) -> list[Cell]:
    return np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
