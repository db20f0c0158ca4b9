"""The condition `find`: loose words, as typed into a search box."""

import re

import sqlalchemy as sa

from yure.errors import InputError
from yure.language import _
from yure.parameters import fold
from yure_db.dates import split_dates
from yure_db.tables import record_tags, records

_MOST_WORDS = 20  # each is looked for in every record
_FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F) if chr(code) not in "*?"}
_AS_LIKE = str.maketrans({"*": "%", "?": "_", "%": "!%", "_": "!_", "!": "!!"})
_Condition = sa.ColumnElement[bool]


def has_words(text: str) -> _Condition:
    """Words with a space between must all be found; of those with a comma between, any one."""
    # Names are stored as they were written, so each word is also looked for as it was typed.
    typed = {fold(word): word for word in re.findall(r"[^\s,;、，；]+", text.casefold())}
    groups: list[list[_Condition]] = []
    after_comma = False
    for piece, dates in split_dates(" ".join(fold(text).split())):
        for word in [piece] if dates else re.findall(r"[,;、]|[^ ,;、]+", piece):
            if word in (",", ";", "、"):
                after_comma = bool(groups)
                continue
            if not after_comma:
                groups.append([])
            groups[-1].append(_has_date(word, dates) if dates else _has_word(word, typed.get(word, word)))
            after_comma = False
    if sum(map(len, groups)) > _MOST_WORDS:
        raise InputError(
            _("Search for {most} words at most. Longer lists of codes go in `station`.", most=_MOST_WORDS)
        )
    if not groups:
        return sa.false()
    return sa.and_(*(sa.or_(*group) for group in groups))


def _has_word(word: str, typed: str) -> _Condition:
    """Any part of a name; or, with a wildcard, the whole of one."""
    is_pattern = "*" in word or "?" in word
    forms = list(dict.fromkeys([word, word.translate(_FULL_WIDTH), typed]))
    patterns = [form.translate(_AS_LIKE) if is_pattern else f"%{form.translate(_AS_LIKE)}%" for form in forms]
    named = (records.c[name].like(each, "!") for each in patterns for name in ("name", "event", "station"))
    tagged = records.c.id.in_(sa.select(record_tags.c.record_id).where(record_tags.c.tag.in_(forms)))
    return sa.or_(*named, *([] if is_pattern else [tagged]))


def _has_date(typed: str, forms: list[str]) -> _Condition:
    """Import writes dates into the names of records and earthquakes. A user may have, in their own way."""
    named = (records.c[name].contains(form) for form in dict.fromkeys(forms) for name in ("event", "name"))
    begins_another = re.fullmatch(r"[0-9]+(-[0-9]+)+", typed)  # as 2021-1 begins 2021-12
    return sa.or_(*named, *([] if begins_another else [_has_word(typed, typed)]))
