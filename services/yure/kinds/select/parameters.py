"""What a `select` step takes."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from yure.kinds.core.kind import NonNegative, Parameters, Positive
from yure.kinds.core.references import Records, Tables
from yure.kinds.shared.observed import Text
from yure.kinds.shared.ranges import Range
from yure.kinds.shared.targets import Target
from yure.measures.directions import Horizontal
from yure.parameters import FormLayout
from yure.selection.criteria import SelectionCriteria

_Ends = tuple[NonNegative, NonNegative]


class SpectrumColumns(Parameters):
    """Each is a column's name, or arithmetic on columns. One named just as it is here needs no mention."""

    value: Text | None = None
    """The spectra, as a pattern such as "T{period}S"."""
    name: Text | None = None
    """What identifies a row, so that its record can be fetched."""
    event: Text | None = None
    """What identifies the earthquake."""
    magnitude: Text | None = None
    """For `magnitude_range`."""
    distance_km: Text | None = None
    """For `distance_range_km`."""
    duration_s: Text | None = None
    """For `duration_range_s`."""
    lowest_usable_hz: Text | None = None
    """A row is left out if its filter reaches into `period_range_s`."""


class SelectParameters(Parameters):
    """Choose the records whose spectra are nearest in shape to a target, and scale each to it."""

    layout = FormLayout(
        questions={"Data": {"Records": "records*", "A flatfile": "table* columns unit"}},
        only_with={"match_scatter": ("target.model",)},
    )

    records: Records | None = None
    """The candidates. Those not at the ground's surface are left out, unless none is."""
    table: Tables | None = None
    """Or a flatfile with spectra. The result then names rows, and has no motions."""
    target: Target
    """The spectrum to fit."""
    count: Annotated[int, Field(ge=1, le=100)] = 3
    """How many to choose."""
    period_range_s: Range | None = None
    """The periods that matter. By default, as much of 0.1-5 s as the target covers."""
    component: Horizontal | None = None
    """How the horizontals are combined. By default as in a model target, else `geometric_mean`."""
    scale_range: tuple[Positive, Positive] = (0.25, 4)
    """The least and the greatest scale factor. Equal ends fix it: [1, 1] leaves the records unscaled."""
    magnitude_range: _Ends | None = None
    """Moment magnitude where it is known, else the agency's own."""
    distance_range_km: _Ends | None = None
    """Epicentral for records; as in its column for a flatfile."""
    duration_range_s: _Ends | None = None
    """From 5% to 95% of the Arias intensity, as the mean of the horizontals."""
    most_from_one_event: Annotated[int, Field(ge=1)] | None = None
    """So that no one earthquake decides the set."""
    match_scatter: bool = True
    """For a model's target, choose a set that has its scatter too. If false, simply the nearest."""
    columns: SpectrumColumns | None = None
    """What the table's columns mean. Those of NGA-West2, ESM and `measures` are known already."""
    unit: Literal["gal", "cm/s2", "m/s2", "g", "%g"] | None = None
    """Of the spectra in `columns.value`."""

    @property
    def criteria(self) -> SelectionCriteria:
        return SelectionCriteria(**self.model_dump(include=set(SelectionCriteria.__dataclass_fields__)))

    @model_validator(mode="after")
    def _consistent(self) -> "SelectParameters":
        if (self.records is None) == (self.table is None):
            raise ValueError("give either `records` or `table`")
        if self.records and (self.columns or self.unit):
            raise ValueError("`columns` and `unit` apply to a table only")
        if self.criteria.period_range_s and (spectrum := self.target.written_spectrum()):
            spectrum(self.criteria.period_range_s)
        return self
