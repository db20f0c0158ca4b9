"""Finding records."""

from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from yure.kinds.core.references import RecordFilter
from yure_db import objects as stored
from yure_db.columns import Row, slices
from yure_db.tables import MEASURES, objects, record_tags, records

_FEW = 300
_LISTED = sa.select(
    records.c.number,
    records.c.superseded,
    *(records.c[name] for name in MEASURES),
    *(objects.c[name] for name in ("id", "owner", "created_at", "details")),
).join_from(records, objects)


def record_row(connection: sa.Connection, id: str) -> Row:
    if row := connection.execute(_LISTED.where(records.c.id == id)).first():
        return row
    raise stored.not_found("record", id)


def newest(connection: sa.Connection, wanted: RecordFilter, before: int | None, limit: int) -> Sequence[Row]:
    """A page, found by its key, so that the last costs what the first does."""
    page = sa.select(records.c.number).where(~records.c.superseded, *_conditions(wanted))
    if before is not None:
        page = page.where(records.c.number < before)
    # Walking down from the newest is quick only if matches are common. Rare ones are left to their index.
    numbers = sorted(connection.scalars(page.limit(_FEW)), reverse=True)
    if len(numbers) == _FEW:
        numbers = list(connection.scalars(page.order_by(records.c.number.desc()).limit(limit)))
    return connection.execute(
        _LISTED.where(records.c.number.in_(numbers[:limit])).order_by(records.c.number.desc())
    ).all()


def matching_ids(connection: sa.Connection, wanted: RecordFilter, among: Sequence[str] | None) -> list[str]:
    query = sa.select(records.c.id).where(*_conditions(wanted))
    if among is None:
        # A regression on "everything near this station" must not take in generated motions unasked.
        query = query.where(~records.c.superseded, records.c.origin == (wanted.origin or "observed"))
        # Sorted here, since the order of storing and the databases' collations both vary.
        return [row.id for row in sorted(connection.execute(query.add_columns(records.c.name)), key=_by_name)]
    found = {id for some in slices(among) for id in connection.scalars(query.where(records.c.id.in_(some)))}
    return [id for id in among if id in found]


def groups(connection: sa.Connection, by: str, after: str | None, limit: int) -> Sequence[Row]:
    """The stations or the events of observed records: each one's key, count, and one record's details."""
    key = records.c[by]
    counted = (
        sa.select(
            key.label("key"), sa.func.count().label("record_count"), sa.func.max(records.c.id).label("id")
        )
        .where(key > (after or ""), ~records.c.superseded, records.c.origin == "observed")
        .group_by(key)
        .order_by(key)
        .limit(limit)
        .subquery()
    )
    query = sa.select(counted, objects.c.details).join(objects, objects.c.id == counted.c.id)
    return connection.execute(query.order_by(counted.c.key)).all()


def _by_name(row: Row) -> tuple[str, str]:
    return row.name, row.id


def _conditions(wanted: RecordFilter) -> Iterator[sa.ColumnElement[bool]]:
    for name in RecordFilter.model_fields:
        value = getattr(wanted, name)
        if value is None:
            continue
        if name.startswith("min_"):
            yield records.c[name[4:]] >= value
        elif name.startswith("max_"):
            yield records.c[name[4:]] <= value
        elif name == "station":
            yield records.c.station.in_(
                [code.casefold() for code in ([value] if isinstance(value, str) else value)]
            )
        elif name in ("event", "name"):
            yield records.c[name].contains(value.casefold(), autoescape=True)
        elif name == "tag":
            yield sa.exists().where(
                record_tags.c.record_id == records.c.id, record_tags.c.tag == value.casefold()
            )
        else:
            yield records.c[name] == value
