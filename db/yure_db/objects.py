"""Storing and fetching files, records, models and tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa

from yure import json_text
from yure.figures.words import word
from yure.language import _
from yure_db.columns import Now, Row, insert_new, slices
from yure_db.errors import NotFound
from yure_db.tables import MEASURES, blobs, inputs, object_blobs, objects, record_tags, records

_ROW = sa.select(objects).where(objects.c.id == sa.bindparam("id"), objects.c.type == sa.bindparam("type"))
_BLOBS = (
    sa.select(blobs.c.data)
    .join_from(object_blobs, blobs)
    .where(object_blobs.c.object_id == sa.bindparam("id"))
    .order_by(object_blobs.c.position)
)


@dataclass(frozen=True, kw_only=True)
class Encoded:
    """An object ready to insert. Encoding is slow, so it is done before the transaction begins."""

    id: str
    type: str
    name: str
    details: dict[str, Any]
    digests: Sequence[str]
    blobs: dict[str, bytes] = field(default_factory=dict)
    searchable: dict[str, Any] | None = None  # a record's row in `records`
    tags: Sequence[str] = ()
    unpacked: bool = False
    saved_bytes: int = 0  # of contents that are stored already, and so not in `blobs`

    @property
    def size_bytes(self) -> int:
        return len(json_text.dumps(self.details)) + self.saved_bytes + sum(map(len, self.blobs.values()))


def save_blobs(connection: sa.Connection, data: dict[str, bytes]) -> None:
    if data:  # here and below in a fixed order, so that two writers of the same things cannot deadlock
        rows = [{"digest": digest, "data": data[digest]} for digest in sorted(data)]
        connection.execute(insert_new(connection, blobs), rows)


def save(connection: sa.Connection, encoded: Iterable[Encoded], owner: str) -> None:
    """Store what is not there yet."""
    by_id = {thing.id: thing for thing in encoded}
    new = [by_id[id] for id in missing(connection, list(by_id))]
    save_blobs(connection, {digest: data for thing in new for digest, data in thing.blobs.items()})
    blank = dict.fromkeys(MEASURES)
    described = ("id", "type", "name", "details", "unpacked", "size_bytes")
    rows: dict[sa.Table, list[dict[str, Any]]] = {
        objects: [{name: getattr(x, name) for name in described} | {"owner": owner} for x in new],
        object_blobs: [
            {"object_id": x.id, "position": i, "digest": digest}
            for x in new
            for i, digest in enumerate(x.digests)
        ],
        records: [blank | x.searchable | {"id": x.id, "superseded": False} for x in new if x.searchable],
        record_tags: [{"record_id": x.id, "tag": tag} for x in new for tag in x.tags],
    }
    rows[objects].sort(key=lambda row: row["id"])  # whoever has put in an object is alone with its other rows
    for table, values in rows.items():
        if values:
            insert = insert_new(connection, table)
            connection.execute(insert.values(created_at=Now()) if table is objects else insert, values)


def settle_versions(connection: sa.Connection, imported_ids: Sequence[str]) -> None:
    """Leave queries one version of each recording: the last one amended, else the first stored."""
    other = records.alias()
    for ids in slices(imported_ids):
        clashes = connection.execute(
            sa.select(records.c.id, records.c.recording, records.c.amended, records.c.superseded)
            .add_columns((other.c.number < records.c.number).label("newer"))
            .join(other, (other.c.recording == records.c.recording) & (other.c.id != records.c.id))
            .where(records.c.id.in_(ids), ~other.c.superseded)
            .where(
                records.c.amended | other.c.amended | other.c.station.is_not_distinct_from(records.c.station)
            )
            .order_by(records.c.number)
        )
        for row in clashes.all():
            if row.amended:
                versions = records.update().where(records.c.recording == row.recording)
                connection.execute(versions.values(superseded=records.c.id != row.id))
            elif row.newer and not row.superseded:
                connection.execute(records.update().where(records.c.id == row.id).values(superseded=True))


def change_owner(connection: sa.Connection, former: str, owner: str, ids: Sequence[str] | None = None) -> int:
    update = objects.update().where(objects.c.owner == former).values(owner=owner)
    updates = [update] if ids is None else [update.where(objects.c.id.in_(some)) for some in slices(ids)]
    return sum(connection.execute(each).rowcount for each in updates)


def missing(connection: sa.Connection, ids: Sequence[str]) -> list[str]:
    query = sa.select(objects.c.id)
    there = {id for some in slices(ids) for id in connection.scalars(query.where(objects.c.id.in_(some)))}
    return [id for id in ids if id not in there]


def row(connection: sa.Connection, type: str, id: str) -> Row:
    if found := connection.execute(_ROW, {"id": id, "type": type}).first():
        return found
    raise not_found(type, id)


def with_blobs(connection: sa.Connection, type: str, id: str) -> tuple[Row, Sequence[bytes]]:
    found, data = row(connection, type, id), blobs_of(connection, id)
    if not data:
        raise not_found(type, id)
    return found, data


def blobs_of(connection: sa.Connection, id: str) -> Sequence[bytes]:
    return connection.scalars(_BLOBS, {"id": id}).all()


def digests_of(connection: sa.Connection, id: str) -> Sequence[str]:
    query = sa.select(object_blobs.c.digest).where(object_blobs.c.object_id == id)
    return connection.scalars(query.order_by(object_blobs.c.position)).all()


def blob_at(connection: sa.Connection, id: str, position: int) -> bytes:
    if data := connection.scalar(_BLOBS.where(object_blobs.c.position == position), {"id": id}):
        return data
    raise not_found("content", id)


def details_of(connection: sa.Connection, ids: Sequence[str]) -> dict[str, Any]:
    query = sa.select(objects.c.id, objects.c.details)
    return {
        id: d for some in slices(ids) for id, d in connection.execute(query.where(objects.c.id.in_(some)))
    }


def names_of(connection: sa.Connection, ids: Sequence[str]) -> dict[str, str]:
    query = sa.select(objects.c.id, objects.c.name)
    return {
        id: n for some in slices(ids) for id, n in connection.execute(query.where(objects.c.id.in_(some)))
    }


def newest(
    connection: sa.Connection,
    type: str,
    before: int | None,
    limit: int,
    *,
    name: str | None = None,
    model_type: str | None = None,
    unused: bool = False,
) -> Sequence[Row]:
    query = sa.select(objects).where(objects.c.type == type).order_by(objects.c.number.desc()).limit(limit)
    if name:
        query = query.where(objects.c.name.icontains(name, autoescape=True))
    if model_type:
        query = query.where(objects.c.details == {"type": model_type})
    if unused:
        query = query.where(~sa.exists().where(inputs.c.object_id == objects.c.id))
    return connection.execute(query if before is None else query.where(objects.c.number < before)).all()


def not_found(type: str, id: str) -> NotFound:
    return NotFound(
        _("No {type} is stored as {id}. It may have been deleted.", type=word(type), id=f"{id!r:.80}")
    )
