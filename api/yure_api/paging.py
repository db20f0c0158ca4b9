"""Pages found by key, never by offset, so that a late page costs what the first does."""

from collections.abc import Callable, Sequence
from typing import Annotated, Generic, TypeVar

from fastapi import Query
from pydantic import BaseModel, Field

T = TypeVar("T")
R = TypeVar("R")
_HELP = "The `next_cursor` of the page before."
Limit = Annotated[
    int, Query(ge=1, le=1000, description="The most entries on the page. Large ones come fewer at a time.")
]
Cursor = Annotated[int | None, Query(ge=0, lt=2**31, description=_HELP)]
PlaceCursor = Annotated[str | None, Query(pattern=r"^[0-9]{1,9}\.[0-9]{1,9}$", description=_HELP)]
TextCursor = Annotated[str | None, Query(description=_HELP)]


class Page(BaseModel, Generic[T]):
    items: list[T]
    next_cursor: str | None = Field(description="Pass it as `cursor` for the next page; null on the last.")


def page(
    rows: Sequence[R],
    limit: int,
    shape: Callable[[R], T],
    key: Callable[[R], object],
    goes_on: Callable[[R], object] = lambda last: False,
) -> Page[T]:
    """From up to `limit + 1` rows: the extra one shows that another page follows.

    Where large rows can cut a page short, `goes_on` tells whether any follows the last.
    """
    shown = rows[:limit]
    more = len(rows) > limit or (shown and goes_on(shown[-1]))
    return Page(items=[shape(row) for row in shown], next_cursor=str(key(shown[-1])) if more else None)
