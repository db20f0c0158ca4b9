"""What the controls beside a plot of records offer, and what their values mean."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args
from urllib.parse import urlencode

from pydantic import ValidationError

from yure.errors import InputError
from yure.figures.overlay import direction_names
from yure.figures.station_map import measure_names
from yure.kinds.shared.targets import CodeTarget, Target
from yure.language import _, current_language
from yure.parameters import fold
from yure.record import COMPONENT_NAMES
from yure.targets.spectrum import TargetSpectrum
from yure_api import shapes
from yure_api.web.form_schema import form_schema

MOST_COMPARED = 50
_CODES = {way.marks()[0]: way for way in get_args(get_args(Target)[0]) if issubclass(way, CodeTarget)}
_NOT_ASKED = ("code", "damping")  # a code that takes a damping is given the plot's


class BadControls(InputError):
    def __init__(self, faults: dict[str, str]) -> None:
        super().__init__(" ".join(dict.fromkeys(faults.values())))
        self.faults = faults


@dataclass(frozen=True)
class CodeField:
    name: str
    label: str
    help: str
    options: dict[str, tuple[Any, str]]  # by the text that a form sends: the value and its label
    default: str
    only_with: tuple[Any, ...]  # another field, and the values that make this one apply


def compared_ids(ids: Iterable[str]) -> list[str]:
    distinct = list(dict.fromkeys(ids))
    if not 1 <= len(distinct) <= MOST_COMPARED:
        raise InputError(_("Tick from 1 to {most} records to plot them together.", most=MOST_COMPARED))
    return distinct


def viewer_choices(records: Sequence[shapes.StoredRecord]) -> dict[str, Any]:
    held = {component.name for record in records for component in record.components}
    places = (place for record in records for place in (record.station, record.event))
    return {
        "components": {
            name: text
            for name, text in direction_names().items()
            if name in held or name not in COMPONENT_NAMES
        },
        "measures": measure_names(),
        "has_map": any(None not in (place.latitude_deg, place.longitude_deg) for place in places),
        "codes": {code: (_schema(code)["description"].rstrip(".。"), _fields(code)) for code in _CODES},
    }


def _schema(code: str) -> dict[str, Any]:
    return form_schema(_CODES[code], current_language())


def _fields(code: str) -> list[CodeField]:
    schema = _schema(code)
    only_with = {
        name.rstrip("*"): rule
        for names, rule in schema["layout"]["only_with"].items()
        for name in names.split()
    }
    fields = []
    for name, inner in schema["properties"].items():
        if name in _NOT_ASKED:
            continue
        values = [value for way in inner.get("anyOf", [inner]) for value in way.get("enum", ())]
        options = {str(value): (value, inner["choices"].get(str(value), str(value))) for value in values}
        if inner.get("type") == "boolean":
            options = {"False": (False, _("No")), "True": (True, _("Yes"))}
        default = "" if inner.get("default") is None else str(inner["default"])
        rule = tuple(only_with.get(name, ()))
        fields.append(CodeField(name, inner["title"], inner["description"], options, default, rule))
    return sorted(fields, key=lambda field: field.name == "scale")


def compare_path(ids: Sequence[str], target: object) -> str:
    """The page that plots these together, with the controls set to a step's target if that is a code's."""
    query = [("id", id) for id in ids]
    if isinstance(target, dict) and (code := str(target.get("code"))) in _CODES:
        query += [("code", code), ("damping_percent", f"{100 * target.get('damping', 0.05):g}")]
        query += [
            (f"{code}.{name}", x) for name, x in target.items() if name not in _NOT_ASKED and x is not None
        ]
    return f"/records/compare?{urlencode(query)}"


def typed_number(text: str) -> float:
    """NaN if it is none. Full-width digits count."""
    try:
        return float(fold(text))
    except ValueError:
        return math.nan


def typed_damping(typed: Mapping[str, str]) -> float:
    percent = typed_number(fold(typed.get("damping_percent", "")).rstrip("%") or "5")
    if not 0 <= percent < 100:
        raise BadControls({"damping_percent": _("Give the damping in percent of critical, such as 5.")})
    return percent / 100


def typed_target(typed: Mapping[str, str], damping: float) -> TargetSpectrum | None:
    """The code's spectrum, whose fields are named as in `jra2017.level`."""
    if not (code := typed.get("code")):
        return None
    if code not in _CODES:
        raise BadControls({"code": _("There is no such code.")})
    way, fields = _CODES[code], {field.name: field for field in _fields(code)}
    given: dict[str, Any] = {"code": code}
    for name, field in fields.items():
        if text := typed.get(f"{code}.{name}", "").strip():
            given[name] = field.options[text][0] if text in field.options else typed_number(text)
    if "damping" in way.model_fields and _within(_schema(code)["properties"]["damping"], damping):
        given["damping"] = damping  # otherwise the code keeps its own, and the figure says so
    try:
        return way.model_validate(given).written_spectrum()
    except ValidationError as error:
        faults = {}
        for fault in error.errors():
            name = str(fault["loc"][0]) if fault["loc"] else ""
            faults[f"{code}.{name}"] = _advice(code, fields[name]) if name else str(fault["ctx"]["error"])
        raise BadControls(faults) from None


def _within(schema: Mapping[str, Any], value: float) -> bool:
    return bool(schema.get("minimum", 0) <= value <= schema.get("maximum", 1))


def _advice(code: str, field: CodeField) -> str:
    if field.options:
        return _("{field}: choose one.", field=field.label)
    schema = _schema(code)["properties"][field.name]
    if "minimum" in schema and "maximum" in schema:
        return _(
            "{field}: give a number from {least} to {most}.",
            field=field.label,
            least=schema["minimum"],
            most=schema["maximum"],
        )
    if "maximum" in schema:
        return _("{field}: give a number above 0, up to {most}.", field=field.label, most=schema["maximum"])
    return _("{field}: give a number above 0.", field=field.label)
