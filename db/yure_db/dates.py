"""Dates as people write them, in text that is already in lower case and half-width."""

import re
from collections.abc import Iterator
from datetime import date

_ERAS = {
    "令和": 2018,
    "平成": 1988,
    "昭和": 1925,
    "r": 2018,
    "h": 1988,
    "s": 1925,
}  # the year before the first
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_PARTS = {
    "Y": r"(?P<year>(?:19|20)[0-9]{2})",
    "E": r"(?P<era>令和|平成|昭和) ?(?P<year>[0-9]{1,2}|元)",
    "L": r"(?P<era>令和|平成|昭和|[rhs])(?P<year>[0-9]{1,2})",
    "M": r"(?P<month>[0-9]{1,2})",
    "N": "(?P<month>{})\\.?".format("|".join([*_MONTHS, "sept", *(name[:3] for name in _MONTHS)])),
    "D": r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?",
    "C": r"(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
    "/": r"[-/.‐‑–−ー]",
    "_": r"[-, ] ?",
}
# The longer first. The two on a line are the readings of one spelling.
_SPELLINGS = [
    [re.compile(r"(?<![0-9a-z])" + "".join(_PARTS.get(c, c) for c in one) + r"(?![0-9a-z])") for one in line]
    for line in (
        ["Y ?年 ?M ?月 ?D ?日?"], ["E ?年 ?M ?月 ?D ?日?"], ["L年M月D日?"], ["Y/M/D"], ["L/M/D"], ["YC"],
        ["D/M/Y", "M/D/Y"], ["D_N_Y"], ["N D_Y"], ["Y_N_D"],
        ["Y ?年 ?M ?月"], ["E ?年 ?M ?月"], ["Y/M"], ["N_Y"], ["M ?月 ?D ?日"], ["Y ?年"], ["E ?年"], ["L年"],
    )
]  # fmt: skip


def split_dates(text: str) -> Iterator[tuple[str, list[str]]]:
    """The text in pieces. With a piece that is a date comes what its ISO form holds, such as "2021-02-"."""
    for readings in _SPELLINGS:
        for found in readings[0].finditer(text):
            if forms := [
                iso for one in readings if (read := one.fullmatch(found[0])) and (iso := _iso(read))
            ]:
                yield from split_dates(text[: found.start()])
                yield found[0], forms
                yield from split_dates(text[found.end() :])
                return
    yield text, []


def _iso(found: re.Match[str]) -> str | None:
    year, month, day, era = map(found.groupdict().get, ("year", "month", "day", "era"))
    numbers = (
        int(year.replace("元", "1")) + _ERAS.get(era or "", 0) if year else 2000,  # a leap year
        1 if not month else int(month) if month.isdigit() else [m[:3] for m in _MONTHS].index(month[:3]) + 1,
        int(day or 1),
    )
    try:
        return date(*numbers).isoformat()[0 if year else 4 : 10 if day else 8 if month else 5]
    except ValueError:
        return None
