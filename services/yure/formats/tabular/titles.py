"""What the titles above a table say of all its samples: unit, step, count, peak, scale and direction."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from yure.formats.labels import Direction, Unit, find_direction, find_unit
from yure.formats.tabular.cells import parse_number
from yure.record import Floats

_VALUE = r"((?:\d++(?:[.,]\d++)?|\.\d++)(?:[eE][+-]?\d++)?)"
_IS = r'[ =:",]{0,40}+'
_STEP = re.compile(
    r"(?:\bdt|\bdelta[ _]?t?|Δt|time[ _]?(?:step|increment|interval)|sampl\w*[ _](?:interval|period)"
    r"|(?:spacing|intervals?) of|spaced at|時間刻み|時間間隔|刻み時間)"
    rf"(?:_| *[(\[])?(m?s)?(?:ec)?[)\]]?{_IS}{_VALUE} *[(\[]?(m?s(?=ec|\b))?",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"(?:samp\w*[ _]?(?:rate|freq\w*)|サンプリング(?:周波数|レート)?|\bfs\b)(?:[_ (\[]*(?:Hz|sps)[)\]]?)?"
    rf"{_IS}{_VALUE}(?![\d.,]* *(?:khz|ms|s\b|sec))"
    rf"|{_VALUE} *(?:\(Hz\) *unit|Hz sampling|sps\b|samples? ?(?:/|per) ?s)",
    re.IGNORECASE,
)
_COUNT = re.compile(
    r"(?:\bn_?(?:pts|points|data?|samples)|\bnn? *="
    r"|\bn(?:o|umber)\.? of (?:data )?(?:data|points|samples|steps)"
    rf"|sample (?:number|count)|データ(?:個|点)?数|ステップ数){_IS}(\d{{2,9}})(?![\d.]|,\d{{3}})"
    r"|(?<![\d.,])(?<!fft )(\d{2,9}) (?:data )?(?:points|pts|samples)\b(?! *(?:/|per|across|in|fft|a ))",
    re.IGNORECASE,
)
_PEAK = re.compile(
    r"(?:\bpga|\ba(?:cc)?[._ ]*max|\b(?:max|peak)\w*\.?(?:[ _]*(?:ground )?(?:acc|val|amp)\w*\.?)?"
    r"|最大(?:加速度|値))"
    rf" *(?:[(\[]([^()\[\]]{{1,12}})[)\]])?{_IS}[-+]?{_VALUE} *[(\[]?([^\s,;()\[\]]*)",
    re.IGNORECASE,
)
_SCALE = re.compile(
    rf"(?:\bgain|(?:scal\w+|conversion|calibration|multiplying)[ _]factor|\bscale *=|倍率|換算係数)"
    rf"{_IS}{_VALUE}",
    re.IGNORECASE,
)
_DIRECTION = re.compile(
    r"(?<![A-Za-z])(?:N-?S|E-?W|U-?D|(?i:north[- ]south|east[- ]west|up[- ]down|vertical(?= comp)))"
    r"(?![A-Za-z])|南北|東西|上下"
)


def stated_unit(titles: str) -> Unit | None:
    """From words such as `unit: gal`, or a unit alone in brackets; not from a peak value such as `0.32 g`."""
    after_word = (
        r"(?:\bunits?\b|単位)(?: +(?:of|in|are))?[ :=]*[(\[]?([^\s()\[\],;]+?)\.?(?=[)\],;(]|$| +[^\s\dx×*/])"
    )
    after_name = (
        r"(?:acc\w*\.?|vel\w*\.?|速度) *(?:[(\[]|in +)([^\s()\[\],;]+?)\.?(?:[)\],;]|$)(?![ :=]*[-\d.])"
    )
    found = {
        find_unit(match[1])
        for pattern in (after_word, after_name)
        for match in re.finditer(pattern, titles, re.IGNORECASE | re.MULTILINE)
    } - {None}
    return found.pop() if len(found) == 1 else None


def stated_step(titles: str) -> float | None:
    """From words such as `dt = 0.01` or `Sampling rate: 100 Hz`; not from a filter's corner."""
    steps = set()
    for match in _STEP.finditer(titles):
        value, unit = parse_number(match[2].replace(",", ".")) or 0, (match[1] or match[3] or "").lower()
        if unit or value < 1:  # a bare 10 may be in milliseconds
            steps.add(value / 1000 if unit == "ms" else value)
    for match in _RATE.finditer(titles):
        if (rate_hz := parse_number((match[1] or match[2]).replace(",", ".")) or 0) >= 1:
            steps.add(1 / rate_hz)
    distinct = {round(step, 12): step for step in sorted(steps)}
    return distinct.popitem()[1] if len(distinct) == 1 else None


def stated_count(titles: str) -> int | None:
    """From words such as `NPTS = 1559` or `1559 points`."""
    counts = {int(match[1] or match[2]) for match in _COUNT.finditer(titles)}
    return counts.pop() if len(counts) == 1 else None


def stated_direction(titles: str) -> Direction | None:
    """From words such as `JMA Kobe NS`, if they name only one."""
    found = set(map(find_direction, _DIRECTION.findall(titles)))
    return found.pop() if len(found) == 1 else None


def stated_order(titles: str, count: int) -> list[Direction] | None:
    """From a title that lists as many directions as there are columns, such as `Order: Z, N, E`."""
    for line in reversed(titles.split("\n")):
        words = re.findall(
            r"(?i)\b(?:n-?s|e-?w|u-?d|north|east|up|vertical|(?-i:[NEUVZ]))\b|南北|東西|上下", line
        )
        found = list(filter(None, map(find_direction, words)))
        if len(set(found)) == len(found) == count:
            return found
    return None


def title_warnings(titles: str, columns: Sequence[Floats], unit: Unit | None) -> Iterator[str]:
    """Of a stated peak that no column has, and of a stated scale. The samples are in `unit`."""
    known = (column[~np.isnan(column)] for column in columns) if _PEAK.search(titles) else ()
    peaks = [float(abs(x - offset).max()) for x in known if x.size for offset in (0, x.mean())]
    doubts = []
    for match in _PEAK.finditer(titles if peaks else ""):
        own = find_unit(match[1] or "") or find_unit(match[3].rstrip("."))
        is_other = re.match(r"(?i)hz|s$|sec|%|km", match[1] or match[3])
        if is_other or (own and (not unit or own.measure != unit.measure)):
            continue
        factor = own.factor / unit.factor if own and unit else 1.0
        if any(agrees(peak / factor, match[2].replace(",", ".")) for peak in peaks):
            break
        found = f"{max(peaks[::2]) / factor:.5g}"
        doubts.append(f"Its title has {match[0].strip(' ,(')!r:.60}, but its samples peak at {found}.")
    else:
        yield from doubts[:1]
    for match in _SCALE.finditer(titles):
        if parse_number(match[1]) != 1:
            yield (
                f"Its title has {match[0]!r:.60}, which was not applied. If the samples still need a factor, "
                "put it before the unit, as in unit: 0.01 gal."
            )


def agrees(peak: float, stated: str) -> bool:
    """Whether a peak is the one that a header states, to its last digit or within 2%."""
    value = abs(parse_number(stated) or 0)
    digits = re.search(r"\.(\d*)(?:[eEdD]([-+]?\d{1,2}))?", stated)
    last_digit = 10.0 ** (int(digits[2] or 0) - len(digits[1])) if digits else 1
    return abs(peak - value) <= 0.02 * value + 0.6 * last_digit
