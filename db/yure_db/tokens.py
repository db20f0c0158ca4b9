"""Who may do what. Only a secret's SHA-256 is stored; with 256 random bits that needs no salt."""

import hashlib
import math
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import sqlalchemy as sa

from yure.errors import InputError
from yure_db.columns import Now, Row
from yure_db.errors import NotFound
from yure_db.tables import tokens

Role = Literal["viewer", "member", "admin"]  # each may do all that the one before may
Purpose = Literal["api", "session", "link"]
LIFETIME_S = {"session": 14 * 86400, "link": 86400}
MOST_DAYS = 36_500


@dataclass(frozen=True)
class User:
    name: str
    role: Role
    token_id: str  # of the api token, also when a session or link stands for it


_VALID = (tokens.c.revoked_at.is_(None), tokens.c.expires_at.is_(None) | (tokens.c.expires_at > Now()))
_LIVE = (
    tokens.c.digest == sa.bindparam("secret_digest"),
    tokens.c.purpose == sa.bindparam("used_for"),
    *_VALID,
)
_USER = (tokens.c.name, tokens.c.role, sa.func.coalesce(tokens.c.parent_id, tokens.c.id))
_FIND = sa.select(*_USER).where(*_LIVE)


def create(connection: sa.Connection, name: str, role: Role, days: float | None = None) -> tuple[str, str]:
    """An api token's id and its secret. With `days`, it expires after so many."""
    if not (0 < len(name.strip()) <= 100 and name.isprintable()):
        raise InputError("A token's name is 1 to 100 printable characters.")
    if days is not None and not 0 < days <= MOST_DAYS:
        raise InputError(f"A token expires after more than 0 and at most {MOST_DAYS:,} days.")
    until = None if days is None else Now() + days * 86400
    return _insert(connection, name=name, role=role, purpose="api", expires_at=until)


def derive(connection: sa.Connection, user: User, purpose: Literal["session", "link"]) -> str:
    """A secret that stands for the user's token for a while, and ends with it at the latest."""
    connection.execute(tokens.delete().where(tokens.c.expires_at < Now(), tokens.c.purpose != "api"))
    now, end = connection.execute(
        sa.select(Now(), tokens.c.expires_at).where(tokens.c.id == user.token_id)
    ).one()
    until = min(now + LIFETIME_S[purpose], end or math.inf)
    return _insert(
        connection, name=user.name, role=user.role, purpose=purpose, parent_id=user.token_id, expires_at=until
    )[1]


def find(connection: sa.Connection, secret: str, purpose: Purpose) -> User | None:
    row = connection.execute(_FIND, {"secret_digest": _digest(secret), "used_for": purpose}).first()
    return User(*row) if row else None


def spend(connection: sa.Connection, secret: str, purpose: Literal["session", "link"]) -> User | None:
    """Find a link or a session, and end it."""
    values = {"secret_digest": _digest(secret), "used_for": purpose}
    row = connection.execute(tokens.delete().where(*_LIVE).returning(*_USER), values).first()
    return User(*row) if row else None


def revoke(connection: sa.Connection, id: str) -> None:
    family = (tokens.c.id == id) | (tokens.c.parent_id == id)
    revoked = sa.func.coalesce(tokens.c.revoked_at, Now())
    if not connection.execute(tokens.update().where(family).values(revoked_at=revoked)).rowcount:
        raise NotFound(f"There is no token {id!r:.40}. `yure token list` shows their ids.")


def note_use(connection: sa.Connection, id: str) -> None:
    connection.execute(tokens.update().where(tokens.c.id == id).values(last_used_at=Now()))


def valid_tokens(connection: sa.Connection) -> list[User]:
    return [
        User(*row) for row in connection.execute(sa.select(*_USER).where(tokens.c.purpose == "api", *_VALID))
    ]


def api_tokens(connection: sa.Connection) -> Sequence[Row]:
    query = sa.select(*(column for column in tokens.c if column is not tokens.c.digest))
    return connection.execute(query.where(tokens.c.purpose == "api").order_by(tokens.c.created_at)).all()


def _insert(connection: sa.Connection, **values: Any) -> tuple[str, str]:
    id, secret = f"tok_{secrets.token_hex(6)}", f"yure_{secrets.token_urlsafe(32)}"
    connection.execute(tokens.insert().values(id=id, digest=_digest(secret), created_at=Now(), **values))
    return id, secret


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
