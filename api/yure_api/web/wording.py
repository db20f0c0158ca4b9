"""Names and values as people read them."""

import re
from datetime import UTC, datetime
from typing import Any

import yaml
from markupsafe import Markup, escape

from yure.batch.key_numbers import show
from yure.figures.words import target_name, word
from yure.kinds.core.registry import get_kind, kind_names
from yure.language import _, pgettext

# Longer endings first: pgv_cm_s is not in seconds.
_UNITS = {
    "n_m_s2": "N·m/s²", "n_m": "N·m", "cm2_s2": "cm²/s²", "t_m3": "t/m³",
    "gal2_hz": "gal²/Hz", "gal_s": "gal·s", "cm_s": "cm/s", "km_s": "km/s", "m_s": "m/s", "g_cm3": "g/cm³",
    "gal": "gal", "cm": "cm", "km": "km", "m": "m", "s": "s", "hz": "Hz", "deg": "°",
    "km2": "km²", "kpa": "kPa", "mpa": "MPa",
}  # fmt: skip
_SPELLING = {
    **{
        name: name.upper()
        for name in ("pga", "pgv", "pgd", "jma", "si", "rms", "cav", "sesame", "sta", "lta", "sd", "sv")
    },
    **{"ns": "NS", "ew": "EW", "ud": "UD", "hv": "H/V", "s2s": "S2S", "p": "P", "s": "S"},
    **{"std": "std dev", "aic": "AIC", "vs": "Vs", "vs30": "Vs30", "fourier": "Fourier", "arias": "Arias"},
    **{
        "rotd50": "RotD50",
        "rotd100": "RotD100",
        "psa": "PSA",
        "psv": "PSV",
        "sa": "SA",
        "h1": "H1",
        "h2": "H2",
    },
}
MOST_LISTED = 40
# The fields of results that hold one of a fixed set of words. Other text may be a user's own.
_CHOICES = {
    "sensor", "quantity", "interpolation", "rejected", "wave_type", "input_wave_type", "method", "soil",
    "measure", "model_measure", "direction", "component", "components", "estimator", "earthquake_type",
    "response", "vertical", "mean", "hysteresis", "horizontals", "smoothed",
}  # fmt: skip


def label(path: str | tuple[str, ...]) -> str:
    """`short_period_peak.period_s` becomes "Short period peak: period (s)"."""
    text = ": ".join(map(_words, path.split(".") if isinstance(path, str) else path))
    is_symbol = re.match(r"(log10|[a-z][0-9]?)\b", text)  # a and A would be different coefficients
    return text if is_symbol else text[:1].upper() + text[1:]


def _words(name: str) -> str:
    if not re.fullmatch("[a-z][a-z0-9_]*", name):
        return name  # a user's own, such as a station's code
    english, unit = words_and_unit(name)
    words = pgettext("name", english)
    return f"{words} ({unit})" if unit else words


def words_and_unit(name: str) -> tuple[str, str]:
    """`peak_pgv_cm_s` is "peak PGV" in "cm/s". The catalogues have such words under the context `name`."""
    ending = next((ending for ending in _UNITS if name.endswith(f"_{ending}")), "")
    stem = name.removesuffix(f"_{ending}") if ending else name
    return " ".join(_SPELLING.get(part, part) for part in stem.split("_")), _UNITS.get(ending, "")


def shown(name: str, value: Any) -> str:
    """The value of a result's field, whose name is given, in a table's cell."""
    if isinstance(value, str) and name in _CHOICES:
        return word(value)
    if isinstance(value, str) and name == "limit":
        return label(value)
    return target_name(value) if isinstance(value, str) and name == "target" else show(value)


def kind_title(name: str) -> str:
    return _(get_kind(name).title) if name in kind_names() else label(name)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def utc(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%d %H:%M:%S UTC")


def duration(start: datetime, end: datetime) -> str:
    seconds = (end - start).total_seconds()
    if seconds < 90:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def is_id(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(r"(rec|mod|tab)_[0-9a-f]+", text) is not None


def is_number(text: str) -> bool:
    return re.fullmatch(r"-?[0-9.]+(e[-+]?[0-9]+)?", text) is not None


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def as_yaml(mapping: dict[str, Any], most: int | None = MOST_LISTED, width: int = 44) -> str:
    """One parameter to a line, with every digit. A list of more than `most` entries is cut, and says so."""
    mapping = _abridged(mapping, most) if most else mapping
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": width, "Dumper": _Dumper}
    return "".join(
        yaml.dump(
            {key: value}, default_flow_style=None if isinstance(value, dict | list) else False, **options
        )
        for key, value in mapping.items()
    )


def _abridged(value: Any, most: int) -> Any:
    if isinstance(value, dict):
        return {key: _abridged(inner, most) for key, inner in value.items()}
    if not isinstance(value, list):
        return value
    if all(isinstance(x, str) and x.startswith(("file_", "rec_")) for x in value):
        most = 4  # ids say little, and the inputs are listed by name
    elif all(isinstance(x, int | float) for x in value):
        most *= 10
    rest = [f"… {len(value) - most:,} more"] if len(value) > most else []
    return [_abridged(inner, most) for inner in value[:most]] + rest


def prose(text: str) -> Markup:
    """Help text, whose only markup is `code`."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def without_unset(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: without_unset(inner) for key, inner in value.items() if inner is not None}
    return [without_unset(inner) for inner in value] if isinstance(value, list) else value
