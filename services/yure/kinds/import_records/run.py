"""The kind `import`: files, folders and archives into records."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from yure.attenuation.events import event_labels
from yure.errors import InputError, suggest
from yure.formats.archives import Unpacker
from yure.formats.input_file import Options, Source
from yure.formats.labels import parse_unit
from yure.formats.planning import Bundle, Glance, bundles, glance
from yure.formats.reading import Imported, Reading, read_sources
from yure.formats.tabular.cells import Decimal
from yure.formats.text import check_encoding
from yure.kinds.core.kind import Kind, Name, Outcome, Parameters, Plan, Result, Store
from yure.kinds.core.references import Files
from yure.kinds.core.splitting import pack
from yure.kinds.import_records.amending import EventFacts, StationFacts, with_event, with_station
from yure.kinds.shared.facts import RecordFacts, record_facts
from yure.record import Event, Flag, Quantity, Record, Sensor
from yure.signal.integration import acceleration

_JOB_BYTES = 16 << 20  # about 30 K-NET stations
_FILE_BYTES = 20_000  # what opening a file and storing its record cost, as bytes of parsing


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

    files: Files
    """Files, folders, and zip or tar archives of them, with any StationXML or QuakeML."""
    unit: Annotated[Name, AfterValidator(_known_unit)] | None = None
    """For files that state none: gal, g, m/s2, cm/s, m/s and the like, or counts if uncalibrated."""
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
    """Whether the sensor of every record was at the surface or in a borehole."""
    distance_km: Annotated[float, Field(ge=0, le=20_040)] | None = None
    """The epicentral distance of every record."""
    azimuths_deg: _Azimuths | None = None
    """Where horizontals point, clockwise from north, as {h1: 30, h2: 120}."""
    raw: bool | None = None
    """Whether the baseline is still uncorrected. By default the file says, or else whether it drifts."""
    columns: _Columns | None = None
    """For tables whose names do not say: each component's column, by name or from 1, as {time: 1, ns: 2}."""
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


class ImportedRecord(RecordFacts):
    quantity: Quantity
    """What the samples are."""
    components: list[str]
    """Of ns, ew, h1, h2 and ud."""
    azimuth_deg: dict[str, float]
    """Of each horizontal whose direction is known."""
    pga_gal: dict[str, float]
    """Peak acceleration by component, with any offset that the samples have; empty for counts."""
    start_time: datetime | None
    """Of the first sample."""
    time_step_s: float
    """Between samples."""
    sample_count: int
    """In each component."""
    raw: bool
    """Nobody has corrected its baseline."""
    tags: list[str]
    """Words to find it by."""
    format: str
    """What its files were recognised as."""
    source_files: list[str]
    """Its files, with any archives that they came in."""
    flags: list[Flag]
    """Doubts about its quality."""


class ImportSummary(Result):
    records_by_event: dict[str, int]
    """How many records each earthquake has."""
    unmatched: list[str]
    """The keys of `events` and `stations` that no record matched."""


def _options(parameters: Import, store: Store) -> Options:
    given = {name: value for name, value in parameters if name in Options.__dataclass_fields__}
    return Options(**given, max_samples=store.limits.record_samples)


def split(parameters: Import, store: Store) -> Plan[Import]:
    """Unpack one member at a time, look at each file's first lines, and keep a record's files in one job."""
    options = _options(parameters, store)
    unpacker = Unpacker(store.limits.unpacked_mb, store.limits.archive_depth)
    seen: dict[str, Glance] = {}
    for upload_id in parameters.files.ids:
        with store.open_file(upload_id) as upload:
            for path, stream in unpacker.files(store.file_name(upload_id), upload):
                source = Source(path, stream, options)
                try:
                    found = glance(source)
                except InputError as error:
                    unpacker.skipped.append(f"{path}: {error}")
                else:
                    seen[upload_id if stream is upload else store.add_file(path, source.content)] = found
    ids = [id for id, found in seen.items() if not found.path.startswith(tuple(unpacker.corrupt))]

    def weight(bundle: Bundle) -> int:
        return sum(seen[ids[index]].size + _FILE_BYTES for index in bundle.files)

    parts, together = [], bundles([seen[id] for id in ids], unpacker.skipped)
    for some in pack(together, weight, _JOB_BYTES):
        indices = dict.fromkeys(index for bundle in some for index in (*bundle.files, *bundle.companions))
        parts.append(parameters.model_copy(update={"files": Files([ids[index] for index in indices])}))
    nothing = [] if parts or unpacker.skipped else ["The files hold only plots."]
    warnings = []
    if parameters.events or parameters.stations:  # no job sees enough to tell that a key matches nothing
        readings = (_read(parameters, [ids[i] for i in (*b.files, *b.companions)], store) for b in together)
        warnings = list(_key_warnings(parameters, (each.record for r in readings for each in r.records)))
    return Plan(parts, warnings, unpacker.skipped or nothing)


def _key_warnings(parameters: Import, records: Iterable[Record]) -> Iterator[str]:
    """Of keys that match no record, and of keys of `events` that match several earthquakes."""
    events: dict[str, Event] = {}
    stations = {parameters.station.code} if parameters.station and parameters.station.code else set()
    for record in records:
        events[record.event.name or record.name] = record.event
        stations.add(record.station.code or record.name)
    for key in parameters.events:
        matched = [event for name, event in events.items() if key.casefold() in name.casefold()]
        if not matched:
            yield f"events: {key!r} matches no record, and was not used.{_hint(key, events)}"
        elif len(earthquakes := sorted(set(filter(None, event_labels(matched))))) > 1:
            listed = "; ".join(earthquakes[:4])
            yield f"events: {key!r} matches {len(earthquakes)} earthquakes, and changed them all: {listed}."
    folded = {code.casefold() for code in stations}
    if unused := [key for key in parameters.stations if key.casefold() not in folded]:
        listed = ", ".join(map(repr, unused[:5])) + f" and {len(unused) - 5:,} more" * (len(unused) > 5)
        yield f"stations: no record matches {listed}, which went unused.{_hint(unused[0], stations)}"


def _hint(key: str, names: Iterable[str]) -> str:
    known = sorted(names)
    return suggest(key, known) or f" The files have {'; '.join(known[:5])}{' and more' * (len(known) > 5)}."


def _read(parameters: Import, ids: Iterable[str], store: Store) -> Reading:
    options = _options(parameters, store)

    def source(id: str) -> Source:
        with store.open_file(id) as stream:
            return Source(store.file_name(id), io.BytesIO(stream.read()), options)

    return read_sources(map(source, ids), options)


def run(parameters: Import, store: Store) -> Outcome:
    reading = _read(parameters, parameters.files.ids, store)
    matched: set[str] = set()
    amended = (replace(each, record=_amended(each.record, parameters, matched)) for each in reading.records)
    found = list({each.record.id: each for each in amended}.values())
    summary = ImportSummary(
        records_by_event=Counter(each.record.event.name for each in found if each.record.event.name),
        unmatched=[key for key in (*parameters.events, *parameters.stations) if key not in matched],
    )
    return Outcome(
        items=[_item(each) for each in found],
        records=[each.record for each in found],
        summary=summary,
        warnings=reading.warnings,
        skipped=reading.skipped,
    )


def _amended(read: Record, parameters: Import, matched: set[str]) -> Record:
    """What is said of every record first, then what is said of this one. Keys that match join `matched`."""
    record = with_event(read, parameters.event) if parameters.event else read
    record = with_station(record, parameters.station) if parameters.station else record
    for key, event in parameters.events.items():
        if key.casefold() in (read.event.name or read.name).casefold():
            record = with_event(record, event)
            matched.add(key)
    codes = {(each.station.code or each.name).casefold() for each in (read, record)}
    for key, station in parameters.stations.items():
        if key.casefold() in codes:
            record = with_station(record, station)
            matched.add(key)
    if parameters.distance_km is not None:
        record = replace(record, stated_distance_km=parameters.distance_km)
    tags = tuple(dict.fromkeys([*record.tags, *parameters.tags]))
    record = replace(record, tags=tags, sensor=parameters.sensor or record.sensor)
    return read if record.id == read.id else replace(record, amended=True)


def _item(imported: Imported) -> ImportedRecord:
    record = imported.record
    calibrated = () if record.quantity == "counts" else record.component_names
    return ImportedRecord(
        **record_facts(record),
        quantity=record.quantity,
        components=list(record.component_names),
        azimuth_deg={c.name: c.azimuth_deg for c in record.components if c.azimuth_deg is not None},
        pga_gal={name: float(abs(acceleration(record, name)).max()) for name in calibrated},
        start_time=record.start_time,
        time_step_s=record.time_step_s,
        sample_count=record.sample_count,
        raw=record.raw,
        tags=list(record.tags),
        format=imported.format,
        source_files=imported.paths,
        flags=list(record.flags),
    )


def combine(summaries: list[ImportSummary]) -> ImportSummary:
    counts: Counter[str] = Counter()
    for summary in summaries:
        counts.update(summary.records_by_event)
    unmatched = set.intersection(*(set(summary.unmatched) for summary in summaries))
    return ImportSummary(
        records_by_event=counts, unmatched=[key for key in summaries[0].unmatched if key in unmatched]
    )


KIND = Kind(
    name="import",
    title="Import records",
    family="Records",
    prominent=("unit", "time_step_s", "tags"),
    parameters=Import,
    item=ImportedRecord,
    run=run,
    split=split,
    makes=("records",),
    summary=ImportSummary,
    combine=combine,
    columns=("name", "event", "distance_km", "pga_gal", "time_step_s", "format"),
    example={"files": ["downloads/"]},
)
