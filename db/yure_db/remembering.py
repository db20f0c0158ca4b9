"""Small things computed from a record, such as its spectrum, kept so that each is computed once."""

from collections.abc import Callable, Sequence

import sqlalchemy as sa

from yure.version import exact_version
from yure_db.columns import insert_new, prefer_indexes, rows_for, slices
from yure_db.database import Database
from yure_db.tables import objects, remembered


def recall(database: Database, ids: Sequence[str], name: str, compute: Callable[[str], bytes]) -> list[bytes]:
    key = {"name": name, "version": exact_version()}
    query = sa.select(remembered.c.record_id, remembered.c.data).filter_by(**key)

    def read(connection: sa.Connection) -> dict[str, bytes]:
        prefer_indexes(connection)
        return {
            row.record_id: row.data for row in rows_for(connection, query, remembered.c.record_id, set(ids))
        }

    def keep(connection: sa.Connection, new: Sequence[str]) -> None:
        there = (
            sa.select(objects.c.id).where(objects.c.id.in_(new)).with_for_update(read=True, key_share=True)
        )
        if rows := [key | {"record_id": id, "data": known[id]} for id in sorted(connection.scalars(there))]:
            connection.execute(insert_new(connection, remembered), rows)

    known = database.read(read)
    for some in slices([id for id in dict.fromkeys(ids) if id not in known], 100):
        known |= {id: compute(id) for id in some}
        database.write(keep, some)
    return [known[id] for id in ids]


def forget_other_versions(connection: sa.Connection) -> None:
    connection.execute(remembered.delete().where(remembered.c.version != exact_version()))
