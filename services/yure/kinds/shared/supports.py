"""Named places in plan, as `multipoint` and `coherency` take them."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from yure.kinds.core.kind import Name, Parameters

ComponentName = Literal["ns", "ew", "h1", "h2", "ud"]
Metres = Annotated[float, Field(ge=-1e8, le=1e8)]


class Position(Parameters):
    """A named place in plan."""

    name: Name
    """A support's name, such as P1, or a station's code. No two are the same."""
    east_m: Metres = 0
    """East of any origin."""
    north_m: Metres = 0
    """North of the same origin."""


def check_distinct(positions: Sequence[Position]) -> None:
    uses = Counter(position.name.casefold() for position in positions)
    for position in positions:
        if (count := uses[position.name.casefold()]) > 1:
            raise ValueError(f"{count} supports are named {position.name}; give each its own name")
