"""The one exception that users are meant to read."""

import difflib
from collections.abc import Iterable
from typing import Any, get_args


class InputError(ValueError):
    """The input cannot give a right answer. The message names the cause and, if there is one, the remedy."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest names, with a leading space; empty if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = [repr(by_folded[name]) for name in difflib.get_close_matches(word.casefold(), by_folded)]
    return f" Did you mean {' or '.join(near)}?" if near else ""


def require_choice(name: str, value: object, choices: Any) -> None:
    """Refuse what is not in the `Literal` type `choices`, since a misspelt option would pass for another."""
    if value not in (known := get_args(choices)):
        raise InputError(f"{name} is one of {', '.join(map(str, known))}, not {value!r}.")
