"""What an import is told of its files."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from yure.formats.labels import parse_unit
from yure.formats.tabular.cells import Decimal
from yure.formats.text import check_encoding
from yure.kinds.core.kind import Name, Parameters
from yure.kinds.core.references import Files
from yure.kinds.import_records.amending import EventFacts, StationFacts
from yure.parameters import FormLayout
from yure.record import Sensor


def _known_unit(unit: str) -> str:
    if parse_unit(unit).measure == "displacement":
        raise ValueError("displacement cannot be imported; give a unit of acceleration or velocity")
    return unit


def _lower_keys(value: Any) -> Any:
    return {str(key).lower(): inner for key, inner in value.items()} if isinstance(value, dict) else value


_Horizontal = Literal["ns", "ew", "h1", "h2"]
_Column = Annotated[int, Field(ge=1, le=100_000, strict=True)] | Name
_Columns = Annotated[dict[Literal["time", _Horizontal, "ud"], _Column], BeforeValidator(_lower_keys)]
_Azimuths = Annotated[
    dict[_Horizontal, Annotated[float, Field(ge=-360, le=360)]], BeforeValidator(_lower_keys)
]
_EventKey = Annotated[Name, BeforeValidator(lambda key: str(key) if isinstance(key, date) else key)]


class Import(Parameters):
    """Read recordings from files, folders and archives. Each file's format is known by its content."""

    layout = FormLayout(only_with={"columns": ("wrapped", False)})

    files: Files
    """Files, folders, and zip or tar archives of them, with any StationXML or QuakeML."""
    unit: Annotated[Name, AfterValidator(_known_unit)] | None = None
    """For files that state none: gal, g, m/s2, cm/s and the like, with any factor (0.01 gal), or counts."""
    time_step_s: Annotated[float, Field(ge=1e-6, le=100)] | None = None
    """For files that have neither a step nor a time column."""
    tags: Annotated[list[Name], Field(max_length=50)] = Field(default_factory=list)
    """Words to find these records by."""
    event: EventFacts | None = None
    """Supplies or corrects the earthquake of every record."""
    events: Annotated[dict[_EventKey, EventFacts], Field(max_length=2000)] = Field(default_factory=dict)
    """The same for several, by part of the earthquake's name or, if it has none, of the record's."""
    station: StationFacts | None = None
    """Supplies or corrects the station of every record."""
    stations: Annotated[dict[Name, StationFacts], Field(max_length=10_000)] = Field(default_factory=dict)
    """The same for several, by station code or, if there is none, by the record's name."""
    sensor: Sensor | None = None
    """Whether the sensor of every record was at the surface, in a borehole or in a structure."""
    distance_km: Annotated[float, Field(ge=0, le=20_040)] | None = None
    """The epicentral distance of every record."""
    azimuths_deg: _Azimuths | None = None
    """Where horizontals point, clockwise from north, as {h1: 30, h2: 120}. Turning one turns the other."""
    raw: bool | None = None
    """Whether the baseline is still uncorrected. By default the file says, or else whether it drifts."""
    columns: _Columns | None = None
    """Where a file does not say: each component's column or channel, as {time: 1, ns: 2} or by name."""
    skip_rows: Annotated[int, Field(ge=0, le=10_000_000)] = 0
    """Lines at the top of a table that are no samples. Titles made of words need no skipping."""
    wrapped: bool = False
    """The numbers of a table are one component, running along each line and on to the next."""
    sheet: Name | None = None
    """The sheet to read, if several in a workbook hold numbers."""
    encoding: Annotated[Name, AfterValidator(check_encoding)] | None = None
    """Of text files, such as cp932, if it is not found by itself."""
    decimal: Decimal | None = None
    """The decimal mark of a table, if its numbers leave that open."""

    @model_validator(mode="after")
    def _columns_make_a_record(self) -> "Import":
        if self.columns is not None:
            if self.wrapped:
                raise ValueError("a wrapped table has no columns to choose")
            if not self.columns.keys() - {"time"} or len(self.columns.keys() - {"time", "ud"}) > 2:
                raise ValueError("columns needs a component, and two horizontals at most")
            if len(set(self.columns.values())) < len(self.columns):
                raise ValueError("columns names one column twice")
        return self
