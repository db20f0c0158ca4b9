"""What a kind gives to the first two pages of a report, and when it cites a source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from yure.figures.style import Figure

Topic = Literal["motions", "fit", "displacement", "response"]
DEFAULT_MARK = "*"  # after a value that the batch did not write


@dataclass(frozen=True)
class Finding:
    """A few words, a small table, or both. All its text is in the reader's language."""

    topic: Topic
    text: str = ""
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    failed: bool = False  # a limit or a tolerance is not met


@dataclass(frozen=True, kw_only=True)
class Opening:
    """Of one step, or of the first case of its sweep."""

    # What the run took for parameters that were left blank. None hides a default that had no effect.
    assumed: dict[str, Any] = field(default_factory=dict)
    spelt_out: dict[str, str | Sequence[str]] = field(default_factory=dict)  # in place of a parameter's value
    derived: Sequence[tuple[str, str]] = ()  # assumptions that no parameter holds, each under a label
    findings: Sequence[Finding] = ()
    cautions: Sequence[str] = ()  # what holds however sound the run was, and so is no warning
    fit_figure: Figure | None = None  # the report shows that of the last step that has one


class Source(str):
    """One of a kind's `sources` that only some parameters make use of."""

    is_used: Callable[[Any], object]

    def __new__(cls, text: str, *, when: Callable[[Any], object]) -> Self:
        made = super().__new__(cls, text)
        made.is_used = when
        return made
