"""How parameters name records, models, tables and files.

By the time a kind sees a reference it is a list of ids, except for the name of a published model.
"""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    RootModel,
    StringConstraints,
    Tag,
    model_validator,
)

from yure.errors import InputError
from yure.kinds.core.kind import Name, Parameters
from yure.record import GroundClass, Origin, Sensor

Path = tuple[str | int, ...]
M = TypeVar("M", bound=BaseModel)
_Word = Annotated[str, StringConstraints(min_length=1, max_length=200)]
_Dated = Annotated[Name, BeforeValidator(lambda value: str(value) if isinstance(value, date) else value)]


class Selection(Parameters):
    """Some of what another step made."""

    step: Annotated[str, StringConstraints(pattern="^@.+")] | None = Field(None, alias="from")
    """The step, as "@name"."""
    where: dict[str, str | float | bool] | None = None
    """Values that the step's items or their sweep must have, such as {support: P1, realisation: 0}."""

    @model_validator(mode="after")
    def _where_needs_a_step(self) -> "Selection":
        if self.step is None and (self.where or type(self) is Selection):
            raise ValueError('say which step to select from, with from: "@name"')
        return self


class RecordFilter(Parameters):
    """Conditions on records; all must hold. Ranges include their ends."""

    station: Name | list[Name] | None = None
    """One station code or several, in any letter case."""
    event: _Dated | None = None
    """Part of the earthquake's name, such as its date: 2021-02-13."""
    tag: Name | None = None
    """One of the record's tags."""
    name: Name | None = None
    """Part of the record's name."""
    find: _Dated | None = None
    """Words as in the search box of Records: parts of names, patterns such as FKS0??, and dates."""
    sensor: Sensor | None = None
    """At the surface or in a borehole."""
    origin: Origin | None = None
    """A query with no `from` sees observed records only, unless this says otherwise."""
    ground_class: GroundClass | None = None
    """The station's."""
    min_magnitude: float | None = None
    max_magnitude: float | None = None
    min_distance_km: float | None = None
    """Epicentral."""
    max_distance_km: float | None = None
    min_pga_gal: float | None = None
    """Of the larger horizontal component, as are the peak velocity and displacement."""
    max_pga_gal: float | None = None
    min_pgv_cm_s: float | None = None
    max_pgv_cm_s: float | None = None
    min_pgd_cm: float | None = None
    max_pgd_cm: float | None = None
    min_jma_intensity: float | None = None
    max_jma_intensity: float | None = None
    min_si_cm_s: float | None = None
    max_si_cm_s: float | None = None
    min_arias_m_s: float | None = None
    max_arias_m_s: float | None = None
    min_significant_duration_s: float | None = None
    max_significant_duration_s: float | None = None


class RecordQuery(RecordFilter, Selection):
    """Records of the step named in `from` or, without it, those stored before the batch was submitted."""


def _shape(value: Any) -> str:
    return "<word>" if isinstance(value, str) else "<list>" if isinstance(value, list | tuple) else "<query>"


_One = Annotated[_Word, Tag("<word>")]
_Several = Annotated[list[_Word], Field(min_length=1), Tag("<list>")]


class Reference(RootModel[Any]):
    """A word, a list of words, or a selection. A word is "@step" or an id."""

    model_config = ConfigDict(frozen=True)
    noun: ClassVar[str]
    prefix: ClassVar[str]  # of its ids

    @property
    def words(self) -> list[str]:
        if isinstance(self.root, Selection):
            return [self.root.step] if self.root.step else []
        return [self.root] if isinstance(self.root, str) else list(self.root)

    @property
    def steps(self) -> list[str]:
        """The names of the steps that this waits for."""
        return [word[1:] for word in self.words if word.startswith("@")]

    @property
    def ids(self) -> list[str]:
        assert isinstance(self.root, list | str) and not self.steps, "the reference is not resolved"
        return self.words

    def only(self, parameter: str) -> str:
        """The id, where `parameter` takes exactly one."""
        if len(self.ids) != 1:
            raise InputError(
                f"{parameter} needs one {self.noun}, but stands for {len(self.ids)}. "
                f'Narrow it, as in {{from: "@step", where: {{…}}}}.'
            )
        return self.ids[0]


class Records(Reference):
    """Records: "@step", an id, a list of either, or a query."""

    noun, prefix = "record", "rec_"
    root: Annotated[_One | _Several | Annotated[RecordQuery, Tag("<query>")], Discriminator(_shape)]


class Models(Reference):
    """Models: "@step", an id, a published model's name, a list of these, or a selection from a step."""

    noun, prefix = "model", "mod_"
    root: Annotated[_One | _Several | Annotated[Selection, Tag("<query>")], Discriminator(_shape)]

    @model_validator(mode="before")
    @classmethod
    def _published_names_in_any_case(cls, value: Any) -> Any:
        if isinstance(value, list):
            return [word.lower() if isinstance(word, str) and word[:1] != "@" else word for word in value]
        return value.lower() if isinstance(value, str) and value[:1] != "@" else value


class Tables(Reference):
    """Tables: "@step", an id, a list of either, or a selection from a step."""

    noun, prefix = "table", "tab_"
    root: Annotated[_One | _Several | Annotated[Selection, Tag("<query>")], Discriminator(_shape)]


class Files(Reference):
    """Ids of uploaded files. In a batch file: paths of files or folders, which the client uploads."""

    noun, prefix = "file", "file_"
    root: Annotated[_One | _Several, Discriminator(_shape)]


def find_references(value: Any, path: Path = ()) -> Iterator[tuple[Path, Reference]]:
    """Every reference in some parameters, however deeply nested, with the path to it."""
    if isinstance(value, Reference):
        yield path, value
    elif isinstance(value, BaseModel | dict | list | tuple):
        fields = vars(value) if isinstance(value, BaseModel) else value
        for key, inner in fields.items() if isinstance(fields, dict) else enumerate(fields):
            if not isinstance(inner, float | int | str | None):
                yield from find_references(inner, (*path, key))


def replace_references(parameters: M, change: Callable[[Path, Reference], Reference]) -> M:
    """A copy of the parameters with each reference changed."""

    def put(value: Any, path: Path, new: Reference) -> Any:
        if not path:
            return new
        key, rest = path[0], path[1:]
        if isinstance(value, BaseModel):
            return value.model_copy(update={str(key): put(getattr(value, str(key)), rest, new)})
        if isinstance(value, dict):
            return {**value, key: put(value[key], rest, new)}
        return type(value)(put(inner, rest, new) if i == key else inner for i, inner in enumerate(value))

    for path, reference in list(find_references(parameters)):
        parameters = put(parameters, path, change(path, reference))
    return parameters
