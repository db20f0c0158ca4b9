"""The kind `import`: files, folders and archives into records."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from yure.attenuation.events import event_labels
from yure.errors import InputError, suggest
from yure.formats.archives import Unpacker
from yure.formats.input_file import InputFile, Options
from yure.formats.planning import Bundle, Glance, RecordLabel, bundles, glance
from yure.formats.reading import read_sources
from yure.formats.report import FileReading, Imported
from yure.kinds.core.kind import Kind, Outcome, Plan, Store
from yure.kinds.core.references import Files
from yure.kinds.core.splitting import pack
from yure.kinds.import_records.amending import with_event, with_station
from yure.kinds.import_records.figures import figures
from yure.kinds.import_records.opening import opening
from yure.kinds.import_records.parameters import Import
from yure.kinds.import_records.results import ImportedRecord, ImportSummary
from yure.kinds.shared.facts import record_facts
from yure.record import Event, Record
from yure.signal.integration import acceleration

_JOB_BYTES = 16 << 20  # about 30 K-NET stations
_FILE_BYTES = 20_000  # what opening a file and storing its record cost, as bytes of parsing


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
                source = InputFile(path, stream, options)
                try:
                    found = glance(source)
                except InputError as error:
                    unpacker.skipped.append(f"{path}: {error}")
                else:
                    seen[upload_id if stream is upload else store.add_file(path, source.content)] = found
    ids = [id for id, found in seen.items() if not found.path.startswith(tuple(unpacker.corrupt))]

    def weight(bundle: Bundle) -> int:
        return sum(seen[ids[index]].size + _FILE_BYTES for index in bundle.files)

    warnings: list[str] = []
    parts, together = [], bundles([seen[id] for id in ids], unpacker.skipped, warnings)
    for some in pack(together, weight, _JOB_BYTES):
        indices = dict.fromkeys(index for bundle in some for index in (*bundle.files, *bundle.companions))
        parts.append(parameters.model_copy(update={"files": Files([ids[index] for index in indices])}))
    nothing = [] if parts or unpacker.skipped else ["The files hold only plots."]

    def labels(bundle: Bundle) -> Iterable[RecordLabel]:
        """From the headers. Only tables, exports and what QuakeML describes have to be read for them."""
        files = [ids[index] for index in (*bundle.files, *bundle.companions)]
        if all(seen[ids[i]].labels for i in bundle.files) and not any(seen[id].events for id in files):
            return (label for id in files for label in seen[id].labels)
        records = (each.record for each in _read(parameters, files, store).records)
        return (RecordLabel(record.name, record.station.code, record.event) for record in records)

    if parameters.events or parameters.stations:  # no job sees enough to tell that a key matches nothing
        warnings += _key_warnings(parameters, (label for bundle in together for label in labels(bundle)))
    return Plan(parts, warnings, unpacker.skipped or nothing)


def _key_warnings(parameters: Import, records: Iterable[RecordLabel]) -> Iterator[str]:
    """Of keys that match no record, and of keys of `events` that match several earthquakes."""
    events: dict[str, Event] = {}
    stations = {parameters.station.code} if parameters.station and parameters.station.code else set()
    for record in records:
        events[record.event.name or record.name] = record.event
        stations.add(record.station or record.name)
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


def _read(parameters: Import, ids: Iterable[str], store: Store) -> FileReading:
    options = _options(parameters, store)

    def source(id: str) -> InputFile:
        with store.open_file(id) as stream:
            return InputFile(store.file_name(id), io.BytesIO(stream.read()), options)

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
    prominent=("files", "unit", "time_step_s", "tags"),
    parameters=Import,
    item=ImportedRecord,
    run=run,
    figures=figures,
    opening=opening,
    split=split,
    makes=("records",),
    summary=ImportSummary,
    combine=combine,
    columns=("name", "event", "distance_km", "pga_gal", "time_step_s", "format"),
    example={"files": ["downloads/"]},
)
