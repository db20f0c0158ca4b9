"""Items as a small table for people: in the terminal, on pages and in the report."""

from collections.abc import Sequence
from typing import Any

from yure.language import _


def key_numbers(items: Sequence[dict[str, Any]], columns: Sequence[str]) -> tuple[list[str], list[list[str]]]:
    """A header and rows of text. The sweep's values lead; a column that no item fills is left out."""
    swept = dict.fromkeys(name for item in items for name in item.get("sweep", ()))
    cells = {name: [show(item.get("sweep", {}).get(name)) for item in items] for name in swept}
    cells |= {path: [show(_at(item, path)) for item in items] for path in columns}
    filled = {name: texts for name, texts in cells.items() if any(texts)}
    return list(filled), [list(row) for row in zip(*filled.values(), strict=True)]


def show(value: Any) -> str:
    """Numbers to four significant digits."""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
    if isinstance(value, dict):
        return ", ".join(f"{name} {show(inner)}" for name, inner in value.items() if inner is not None)
    if isinstance(value, list):
        rest = [_("… ({count:,} in all)", count=len(value))] if len(value) > 4 else []
        return ", ".join([*map(show, value[:4]), *rest])
    return "" if value is None else str(value)


def _at(value: Any, path: str) -> Any:
    for key in path.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    return value
