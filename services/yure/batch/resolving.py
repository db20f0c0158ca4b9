"""From a step as it was written to jobs that hold ids only."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from yure.errors import InputError, suggest
from yure.kinds.core.kind import Parameters
from yure.kinds.core.references import Path, RecordQuery, Reference, Selection, replace_references

_STORED_BEFORE = ' A query with no `from: "@step"` sees only the observed records stored before the batch.'


class Earlier(Protocol):
    """What a step's references can see."""

    def items(self, step: str) -> Iterator[dict[str, Any]]:
        """A finished step's items in order, each with its `sweep` values if it has any."""

    def search(self, query: RecordQuery, among: Sequence[str] | None) -> list[str]:
        """The ids that match: of `among`, in its order, or else of those stored before the batch."""


@dataclass(frozen=True)
class Resolver:
    """Replaces references by ids, and looks each one up once however long the sweep."""

    earlier: Earlier
    found: dict[str, Reference]

    def resolve(self, parameters: Parameters) -> Parameters:
        return replace_references(parameters, self._resolved)

    def _resolved(self, path: Path, reference: Reference) -> Reference:
        key = reference.noun + reference.model_dump_json()
        if key not in self.found:
            ids = list(dict.fromkeys(self._ids(reference)))
            if not ids:
                written = reference.model_dump_json(exclude_none=True)
                hint = "" if reference.steps else _STORED_BEFORE
                raise InputError(f"{'.'.join(map(str, path))}: no {reference.noun} matches {written}.{hint}")
            self.found[key] = type(reference)(ids)
        return self.found[key]

    def _ids(self, reference: Reference) -> list[str]:
        root = reference.root
        where = root.where if isinstance(root, Selection) else None
        ids: list[str] = []
        for word in reference.words:
            ids += self._made_by(word[1:], f"{reference.noun}_id", where or {}) if word[0] == "@" else [word]
        return self.earlier.search(root, ids if root.step else None) if isinstance(root, RecordQuery) else ids

    def _made_by(self, step: str, field: str, where: dict[str, Any]) -> Iterator[str]:
        unseen, seen = set(where), set[str]()
        for item in self.earlier.items(step):
            values = {**(item.get("sweep") or {}), **item}
            if unseen:
                unseen -= values.keys()
                seen |= values.keys()
            if item.get(field) and all(_same(values.get(name), value) for name, value in where.items()):
                yield item[field]
        for name in sorted(unseen):
            raise InputError(f"The items of step {step!r} have no field {name!r}.{suggest(name, seen)}")


def _same(found: Any, wanted: Any) -> bool:
    if isinstance(found, str):  # a support named 1 is text in the item and a number in YAML
        return found.casefold() == (f"{wanted:.15g}" if isinstance(wanted, float) else str(wanted)).casefold()
    return found == wanted
