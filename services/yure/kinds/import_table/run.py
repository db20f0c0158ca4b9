"""The `import_table` kind: flatfiles."""

from pathlib import PurePosixPath

from yure.errors import InputError
from yure.formats.tabular.flatfile import read_facts, read_flatfile
from yure.kinds.core.kind import Kind, Outcome, Store
from yure.kinds.import_table.parameters import ImportTableParameters
from yure.kinds.import_table.results import TableItem
from yure.table import Cell, Table

_MOST_MB = 256


def run(parameters: ImportTableParameters, store: Store) -> Outcome:
    paths = {id: PurePosixPath(store.file_name(id)) for id in parameters.files.ids}
    facts = {path.parent: id for id, path in paths.items() if path.name == parameters.facts_from}
    tables, warnings, skipped = [], list[str](), []
    for id, path in paths.items():
        if id in facts.values():
            continue
        try:
            added: dict[str, Cell] = {}
            if parameters.facts_from:
                if path.parent not in facts:
                    raise InputError(f"No file {parameters.facts_from} was given from its folder.")
                content = _content(store, facts[path.parent])
                added = read_facts(content, encoding=parameters.encoding, decimal=parameters.decimal)
            options = parameters.model_dump(
                include={"missing", "header_line", "sheet", "encoding", "decimal"}
            )
            read = read_flatfile(str(path), _content(store, id), **options)
            tables.append(_with_constants(read.table, added | parameters.constants))
            warnings += [f"{path}: {warning}" for warning in read.warnings]
        except InputError as error:
            skipped.append(f"{path}: {error}")
    return Outcome(
        items=[_item(table) for table in tables], tables=tables, warnings=warnings, skipped=skipped
    )


def _content(store: Store, id: str) -> bytes:
    with store.open_file(id) as stream:
        content = stream.read((_MOST_MB << 20) + 1)
    if len(content) > _MOST_MB << 20:
        raise InputError(f"It is larger than {_MOST_MB} MB. Keep the columns that you need.")
    return content


def _with_constants(table: Table, constants: dict[str, Cell]) -> Table:
    if clash := constants.keys() & table.columns.keys():
        raise InputError(
            f"It already has a column {min(clash)!r}, which `constants` or `facts_from` would replace."
        )
    if len(constants) > 200:
        raise InputError(f"Its file of facts has {len(constants)} lines; the limit is 200.")
    added = {name: [value] * table.row_count for name, value in constants.items()}
    return Table(name=table.name, columns=table.columns | added)


def _item(table: Table) -> TableItem:
    columns = table.columns
    kinds = {name: set(map(type, cells)) for name, cells in columns.items()}
    return TableItem(
        table_id=table.id,
        name=table.name,
        row_count=table.row_count,
        column_count=len(columns),
        columns=list(columns),
        text_columns=[name for name in columns if str in kinds[name] and float not in kinds[name]],
        missing={name: count for name, cells in columns.items() if (count := cells.count(None))},
    )


def _memory_mb(parameters: ImportTableParameters, store: Store) -> float:
    size = 0
    for id in parameters.files.ids:
        with store.open_file(id) as stream:
            size += stream.seek(0, 2)
    return 150 + 20 * size / 2**20  # a cell of a few bytes becomes a string, a number and its JSON


KIND = Kind(
    name="import_table",
    title="Import a flatfile",
    family="Records",
    parameters=ImportTableParameters,
    item=TableItem,
    run=run,
    figures=None,
    makes=("tables",),
    memory_mb=_memory_mb,
    columns=("name", "row_count", "column_count"),
    prominent=("files",),
    example={"files": ["flatfile.csv"]},
)
