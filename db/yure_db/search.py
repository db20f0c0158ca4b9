"""Finding records."""

from collections.abc import Iterator, Sequence

import sqlalchemy as sa

from yure.kinds.core.references import RecordFilter
from yure.language import _
from yure_db import objects as stored
from yure_db.columns import Row, slices
from yure_db.errors import NotFound
from yure_db.tables import MEASURES, objects, record_tags, records
from yure_db.words import has_words

SORTABLE = ("name", "event", "magnitude", "distance_km", *MEASURES, "number")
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


def in_order(
    connection: sa.Connection, wanted: RecordFilter, by: str, falling: bool, after: int | None, limit: int
) -> Sequence[Row]:
    """A page sorted by one of `SORTABLE`, from the record numbered `after` on. Unknown values come last."""
    key, number = records.c[by], records.c.number
    page = sa.select(number).where(~records.c.superseded, *_conditions(wanted))
    if after is not None:
        last = connection.execute(sa.select(key).where(number == after)).first()
        if last is None:
            raise NotFound(_("The list has changed since that page. Start again from its first page."))
        if last[0] is None:
            page = page.where(key.is_(None), number < after)
        else:
            beyond = key < last[0] if falling else key > last[0]
            page = page.where(beyond | key.is_(None) | ((key == last[0]) & (number < after)))
    order = (key.desc() if falling else key.asc()).nulls_last(), number.desc()
    numbers = connection.scalars(page.order_by(*order).limit(limit)).all()
    return connection.execute(_LISTED.where(number.in_(numbers)).order_by(*order)).all()


def count(connection: sa.Connection, wanted: RecordFilter) -> int:
    return (
        connection.scalar(sa.select(sa.func.count()).where(~records.c.superseded, *_conditions(wanted))) or 0
    )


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
        elif name == "find":
            yield has_words(value)
        elif name == "tag":
            yield sa.exists().where(
                record_tags.c.record_id == records.c.id, record_tags.c.tag == value.casefold()
            )
        else:
            yield records.c[name] == value
