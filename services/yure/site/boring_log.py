"""A soil profile from a boring log: CSV or xlsx with headings in English or Japanese, or KiK-net's file."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from yure.errors import InputError
from yure.formats.tabular.cells import Decimal, Row, is_missing, parse_number, read_sheet
from yure.formats.text import plain
from yure.site.curves import Darendeli
from yure.site.profile import SoilProfile, soil_profile
from yure.site.soils import BEDROCK_VS_M_S
from yure.units import G_GAL

MOST_LAYERS = 500
# What a column holds, by its heading in lower case without spaces, marks or a unit.
_HEADINGS = {
    "thickness": r"(layer)?thick(ness)?|h|層厚h?|厚さ",
    "top": r"(depth)?(top|from)(depth)?|上端(深度|深さ)?",
    "bottom": r"(depth)?(bottom|base|to)(depth)?|下端(深度|深さ)?",
    "depth": r"depth|深度|深さ",
    "soil": r"soil(type|name|class)?|material|lithology|土質(名|区分|分類)?|土層名?|地質|地盤種別",
    "n_value": r"(spt|mean|average)?n(value)?|spt|blows|blowcount|(平均)?n値",
    "vs": r"vs|(shear|s)(wave)?(velocity|speed)(vs)?|(s波|せん断波|せん断弾性波)速度(vs)?",
    "density": r"(wet|bulk)?density|rho|ρt?|(湿潤)?密度ρ?t?",
    "weight": r"unitweight|gamma|γt?|単位(体積)?重量γ?t?",
    "pi": r"pi|ip|plasticity(index)?|塑性指数(ip)?",
}
_FACTORS = {"m": 1, "cm": 0.01, "ft": 0.3048, "m/s": 1, "km/s": 1000, "ft/s": 0.3048, "kg/m3": 0.001}
_UNIT = re.compile(r"[(\[](.*?)[)\]]|[ _](k?m[/_]s|ft[/_]s|(?:t|kg|kn)[/_]m3|g[/_]cm3|c?m|ft)$")


def read_boring_log(
    file: str | PathLike[str] | bytes,
    *,
    half_space: dict[str, Any] | None = None,
    water_table_m: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
) -> SoilProfile:
    """A profile from a table with a row for each layer.

    It needs a column of thickness or depth, and one of Vs or two of soil and N-value. Density or unit
    weight is used if it is there, and a plasticity index chooses Darendeli's curves. The half-space is a
    last row with no thickness, or the bedrock in which the log ends.

    Args:
        file: Its path, or its content.
        half_space: A layer to put under the log, such as {"vs_m_s": 400}, in place of any that it has.
        water_table_m: Its depth, for Darendeli's curves.
        sheet: The sheet of a workbook, where several hold numbers.
        encoding: Such as cp932. By default it is detected.
        decimal: The decimal mark, where the numbers leave it in doubt.
    """
    content = file if isinstance(file, bytes) else Path(file).read_bytes()
    found = read_sheet(content, encoding=encoding, decimal=decimal, sheet=sheet)
    rows = _rows(list(found.rows), found.decimal)
    warnings = []
    if 0 < max(row.get("vs", 0) for row in rows) < 10:
        warnings.append("The log's speeds are all under 10, so they were read as km/s.")
        rows = [row | {"vs": 1000 * row["vs"]} if "vs" in row else row for row in rows]
    layers = [
        {
            "thickness_m": thickness_m,
            "vs_m_s": row.get("vs"),
            "density_t_m3": row.get("density", _density(row.get("weight"))),
            "soil": row.get("soil"),
            "n_value": row.get("n_value"),
            "curve": Darendeli(pi=row["pi"]) if "pi" in row else None,
        }
        for row, thickness_m in zip(rows, _thicknesses_m(rows), strict=True)
    ]
    if half_space:
        layers = [*layers[: -1 if layers[-1]["thickness_m"] is None else None], half_space]
    elif layers[-1]["thickness_m"] is not None:
        layers = _ending_in_bedrock(layers, water_table_m)
    return replace(soil_profile(layers, water_table_m=water_table_m), warnings=tuple(warnings))


def _rows(lines: list[Row], decimal: Decimal) -> list[dict[str, Any]]:
    """What each layer's line holds, in metres and seconds, with its `line`."""
    for start, (_, cells) in enumerate(lines[:50]):  # noqa: B007 (it is used after the loop)
        heading = cells[0].split() if len(cells) == 1 else cells  # KiK-net's has spaces, over commas
        columns = _columns(heading)
        if columns.keys() & {"thickness", "bottom", "top", "depth"} and columns.keys() & {"vs", "n_value"}:
            break
    else:
        raise InputError(
            "The boring log needs a row of headings with thickness or depth, and with Vs, or soil and N. "
            "In Japanese they are 層厚 or 深度, and Vs, or 土質 and N値."
        )
    body = [(line, cells) for line, cells in lines[start + 1 :] if cells != lines[start][1]]
    if body and not any(re.match(r"[-+>]?[\d.]", plain(cell)) for cell in body[0][1]):  # a row of units
        units = body.pop(0)[1]
        if len(units) > 1:
            columns = _columns(
                [
                    f"{a} ({b.strip('()[]')})"
                    for a, b in zip(heading, [*units, *[""] * len(heading)], strict=False)
                ]
            )
    rows = []
    for line, cells in body:
        written = {name: plain(cells[i]).strip() for name, (i, _) in columns.items() if i < len(cells)}
        written = {name: cell for name, cell in written.items() if cell.strip("-―—") and not is_missing(cell)}
        is_total = re.match(r"(?i)total|sum|合計|計$", next(filter(None, cells)))
        if (
            is_total
            or not written
            or (sum(map(bool, cells)) == 1 and parse_number(cells[0], decimal) is None)
        ):
            continue  # a note
        if len(cells) > len(heading):
            raise InputError(f"Line {line} of the boring log has more cells than there are headings.")
        row: dict[str, Any] = {"line": line}
        for name, cell in written.items():
            row[name] = cell if name == "soil" else columns[name][1] * _number(cell, name, line, decimal)
        rows.append(row)
    if not 1 <= len(rows) <= MOST_LAYERS:
        raise InputError(f"A boring log has 1 to {MOST_LAYERS} layers, and this one has {len(rows)}.")
    return rows


def _columns(heading: list[str]) -> dict[str, tuple[int, float]]:
    """Each known column's place, and the factor of its unit."""
    columns: dict[str, tuple[int, float]] = {}
    for place, cell in enumerate(heading):
        text = plain(cell).casefold().strip()
        units = [(found[1] or found[2] or "").replace("_", "/").strip() for found in _UNIT.finditer(text)]
        bare = re.sub(r"[\W_]", "", _UNIT.sub("", re.sub(r" \(\)$", "", text)))
        for name, pattern in _HEADINGS.items():
            if re.fullmatch(pattern, bare):
                if name in columns:
                    raise InputError(f"The boring log has two columns like {cell!r:.40}. Keep one.")
                columns[name] = place, next((_FACTORS[unit] for unit in units if unit in _FACTORS), 1)
    return columns


def _number(cell: str, name: str, line: int, decimal: Decimal) -> float:
    if name == "n_value":
        if refusal := re.fullmatch(r"(\d+) */ *([1-9]\d*) *(?:cm)?", cell):  # blows over fewer cm than 30
            return 30 * int(refusal[1]) / int(refusal[2])
        cell = "0" if "自沈" in cell else re.sub(r"^[>≥≧]=?|以上$|[<+]$", "", cell)
    if name == "pi" and cell.upper() == "NP":
        return 0
    value = parse_number(re.sub(r"(?i)^gl *-|(?<=\d) *m(/s)?$", "", cell), decimal)
    if value is None:
        raise InputError(f"Line {line} of the boring log has {cell!r:.40} where a number should be.")
    return value


def _density(unit_weight: float | None) -> float | None:
    """From kN/m³, or from the tf/m³ of older logs."""
    return unit_weight if unit_weight is None or unit_weight < 4 else 100 * unit_weight / G_GAL


def _thicknesses_m(rows: list[dict[str, Any]]) -> list[float | None]:
    """A lone column of depths holds tops if it starts at 0, and bottoms otherwise."""
    side = "top" if rows[0].get("depth") == 0 else "bottom"
    rows = [{side: row["depth"], **row} if "depth" in row else row for row in rows]
    thicknesses: list[float | None] = []
    top_m = 0.0
    for row, below in zip(rows, [*rows[1:], {}], strict=True):
        bottom_m = row.get("bottom", below.get("top"))
        thickness_m = row.get("thickness", None if bottom_m is None else round(abs(bottom_m) - top_m, 9))
        if not below and not thickness_m:
            return [*thicknesses, None]
        if thickness_m is None or thickness_m <= 0:
            raise InputError(f"The layer in line {row['line']} of the boring log has no thickness.")
        ends = [(row.get("top"), top_m), (row.get("bottom"), top_m + thickness_m)]
        for stated_m, summed_m in ends:
            if stated_m is not None and abs(abs(stated_m) - summed_m) > 0.051:
                raise InputError(
                    f"Line {row['line']} of the boring log has a depth of {stated_m:g} m, but the layers "
                    f"add up to {summed_m:g} m there."
                )
        thicknesses.append(thickness_m)
        top_m += thickness_m
    return [*thicknesses]


def _ending_in_bedrock(layers: list[dict[str, Any]], water_table_m: float | None) -> list[dict[str, Any]]:
    """The last layer becomes the half-space; or, where there are only N-values, the last run of bedrock."""
    *filled, _ = soil_profile([*layers, {"vs_m_s": BEDROCK_VS_M_S}], water_table_m=water_table_m).layers
    if not filled[-1].is_bedrock:
        raise InputError(
            "The boring log has no half-space: it does not reach N = 50 in sand, N = 25 in clay or "
            "Vs = 300 m/s. Add a last row with no thickness, or give half_space, such as {vs_m_s: 400}."
        )
    first = len(layers) - 1
    while first and filled[first - 1].is_bedrock and layers[first - 1]["vs_m_s"] is None:
        first -= 1
    return [*layers[:first], layers[-1] | {"thickness_m": None}]
