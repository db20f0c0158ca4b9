"""The language of whatever is being written for a person: a page, a figure, a report.

Messages are written in English and looked up in the gettext catalogues `locale/LANGUAGE/*.po`. What is
stored with results never passes through here, so it is the same whoever asks.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Literal

from yure.errors import InputError

Language = Literal["en", "ja"]
LANGUAGES = {"en": "English", "ja": "日本語"}
_current = ContextVar("language", default="en")


def current_language() -> str:
    return _current.get()


@contextmanager
def in_language(language: str) -> Iterator[None]:
    """Figures and pages made inside the block are in this language: `en` or `ja`."""
    if language not in LANGUAGES:
        raise InputError(f"There is no language {language!r}. The languages are {', '.join(LANGUAGES)}.")
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


def _(message: str, /, **values: object) -> str:
    """The message in the current language, with each `{name}` filled in from `values`."""
    return _filled(catalogue(_current.get()).get(message, message), values)


def pgettext(context: str, message: str, /, **values: object) -> str:
    """For a word whose translation depends on where it stands."""
    return _filled(catalogue(_current.get()).get(f"{context}\x04{message}", message), values)


def ngettext(one: str, many: str, count: int, /, **values: object) -> str:
    """`{count}` is filled in too. Japanese has one form for any number."""
    text = catalogue(_current.get()).get(f"\x00{one}", one if count == 1 else many)
    return _filled(text, {"count": f"{count:,}", **values})


def N_(message: str) -> str:
    """Marks a constant for the catalogues. Pass it through `_` where it is shown."""
    return message


def _filled(text: str, values: dict[str, object]) -> str:
    return text.format_map(values) if values else text


def catalogue_paths(language: str) -> list[Path]:
    return sorted((Path(__file__).parent / "locale" / language).glob("*.po"))


def catalogue_key(message: str | tuple[str, ...] | list[str], context: str | None = None) -> str:
    """Of a message, or of a singular and its plural."""
    if not isinstance(message, str):
        return f"\x00{message[0]}"
    return f"{context}\x04{message}" if context else message


def read_catalogue(path: Path) -> dict[str, str]:
    from babel.messages.pofile import read_po  # slow to import, and English never needs it

    with path.open("rb") as file:
        messages = [m for m in read_po(file, abort_invalid=True) if m.id and m.string and not m.fuzzy]
    texts = ((m, m.string if isinstance(m.string, str) else (m.string or [""])[0]) for m in messages)
    return {catalogue_key(m.id, m.context): text for m, text in texts if text}


@cache
def catalogue(language: str) -> dict[str, str]:
    """All of a language's translations. The sources are read, so there is nothing to compile."""
    return {key: text for path in catalogue_paths(language) for key, text in read_catalogue(path).items()}
