"""Stored words and numbers, as the pages show them."""

from datetime import UTC, datetime

from yure.figures.words import word
from yure.formats.readers.fields import JST
from yure.language import _, current_language


def any_of(*values: str) -> list[tuple[str, str]]:
    """The options of a filter."""
    return [("", _("Any")), *((value, word(value).capitalize()) for value in values)]


def clock(moment: datetime | None) -> str:
    """To the sample. In Japanese it is Japan's time, as the records' own names have it."""
    if moment is None:
        return ""
    there = moment.astimezone(JST if current_language() == "ja" else UTC)
    digits = there.replace(tzinfo=None).isoformat(" ", "milliseconds" if there.microsecond else "seconds")
    return f"{digits} {there.tzname()}"


def three_digits(value: float | None) -> str:
    """Or all that stand before the point."""
    if value is None:
        return ""
    return f"{value:.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"
