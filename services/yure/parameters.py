"""What a user writes, in a batch file or a notebook: checked values, and choices between sets of them."""

import inspect
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal, TypeVar, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler, create_model
from pydantic_core import CoreSchema, core_schema

from yure.errors import suggest

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]


@dataclass(frozen=True, kw_only=True)
class FormLayout:
    """Which fields a form shows, and when. A class adds to the layouts of its bases.

    Fields are named with spaces between them. A star, as in "table*", makes one required while it applies.
    """

    # For fields that stand in for each other: each question's answers, the default first, with their fields.
    questions: dict[str, dict[str, str]] = field(default_factory=dict)
    # Fields that apply only if another, named first, has one of the values that follow; or any, if none do.
    only_with: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    shown: str = ""  # in plain view, or as a table's columns; a step's own are its `Kind.prominent`
    filled_in: str = ""  # required by the schema, but given a value if left blank
    headings: dict[str, str] = field(default_factory=dict)  # by the field that each stands over
    takes: dict[str, str] = field(default_factory=dict)  # what is meant for a field: records, or model types


class Parameters(BaseModel):
    """What a user writes. The docstring under a field is its help text everywhere."""

    layout: ClassVar[FormLayout] = FormLayout()

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        serialize_by_alias=True,
        defer_build=True,
    )


class Way(Parameters):
    """One of the ways to give an `Either`. A form offers it by the first line of its docstring."""

    # The field that tells this way from the others: by its value if it is a Literal, else by being given.
    marked_by: ClassVar[str]

    @classmethod
    def marks(cls) -> tuple[Any, ...]:
        annotation = cls.model_fields[cls.marked_by].annotation
        return get_args(annotation) if get_origin(annotation) is Literal else ()

    @classmethod
    def fits(cls, given: dict[str, Any]) -> bool:
        if cls.marked_by not in given or not cls.marks():
            return cls.marked_by in given
        return fold(str(given[cls.marked_by])) in [fold(str(mark)) for mark in cls.marks()]


@dataclass(frozen=True)
class Either:
    """Makes a union of `Way`s one parameter: `Annotated[ByFactor | ToPeak, Either("give one of …")]`.

    The first way that fits what is written takes it; failing that, one whose mark has a default.
    A field that is null counts as not given, so parameters stored with every way's fields still load.
    """

    advice: str  # for what fits no way

    def __get_pydantic_core_schema__(self, union: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        ways: tuple[type[Way], ...] = get_args(union)
        fields = {name for way in ways for name in way.model_fields}

        def chosen(value: Any) -> type[Way]:
            if not isinstance(value, dict):
                return type(value) if isinstance(value, ways) else ways[0]
            return self._way(ways, {fold(str(key)): x for key, x in value.items() if x is not None})

        def without_nulls(value: Any) -> Any:
            if not isinstance(value, dict):
                return value
            way = chosen(value)
            given = {key: x for key, x in value.items() if x is not None or fold(str(key)) not in fields}
            if others := [key for key in given if key in fields and key not in way.model_fields]:
                own = [name for name in way.model_fields if name != way.marked_by]
                name = given.get(way.marked_by, way.marks()[0]) if way.marks() else way.marked_by
                takes = f"; it takes {', '.join(own)}" if own else ""
                raise ValueError(f"{name} takes no {' or '.join(others)}{takes}")
            return given

        schemas = {f"<{way.__name__}>": handler.generate_schema(way) for way in ways}
        tagged = core_schema.tagged_union_schema(schemas, lambda value: f"<{chosen(value).__name__}>")
        return core_schema.no_info_before_validator_function(without_nulls, tagged)

    def _way(self, ways: tuple[type[Way], ...], given: dict[str, Any]) -> type[Way]:
        for way in ways:
            if way.marked_by in given and way.marks() and not way.fits(given):
                known = [str(m) for w in ways if w.marked_by == way.marked_by for m in w.marks()]
                if not any(w.fits(given) for w in ways if w.marked_by == way.marked_by):
                    word = str(given[way.marked_by])
                    fault = f"{way.marked_by} is one of {', '.join(known)}, not {word!r:.60}."
                    raise ValueError(fault + suggest(word, known))
            elif way.fits(given):
                return way
        for way in ways:
            if not way.model_fields[way.marked_by].is_required():
                return way
        fields = {name for way in ways for name in way.model_fields}
        unknown = next((key for key in given if key not in fields), None)
        if unknown is None:
            raise ValueError(self.advice)
        raise ValueError(f"{self.advice}. There is no field {unknown!r:.60}.{suggest(unknown, fields)}")


def fold(name: str) -> str:
    """A name as it is compared: whatever its letter case, and in full-width letters too."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


P = TypeVar("P", bound=Parameters)


def parameters_of(function: Callable[..., Any], base: type[P], **first: Any) -> type[P]:
    """A function's arguments as fields, after those in `first`. Its docstring's Args give their help."""
    doc, hints = inspect.getdoc(function) or "", get_type_hints(function, include_extras=True)
    helps = {
        name: " ".join(text.split()) for name, text in re.findall(r"^ {4}(\w+): (.+(?:\n {8}.+)*)", doc, re.M)
    }
    fields: dict[str, Any] = {
        name: (
            hints[name],
            Field(... if each.default is each.empty else each.default, description=helps[name]),
        )
        for name, each in inspect.signature(function).parameters.items()
    }
    name = function.__name__.title().replace("_", "") + base.__name__
    sourceless = {"use_attribute_docstrings": False}  # else pydantic searches the whole stack for its source
    summary = doc.partition("\n")[0]
    return create_model(name, __base__=base, __doc__=summary, __cls_kwargs__=sourceless, **first, **fields)
