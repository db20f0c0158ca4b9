"""A step's parameters in an engineer's words, with the defaults that were taken."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from yure.figures.words import listed
from yure.kinds.core.opening import DEFAULT_MARK, Opening
from yure.kinds.core.references import Reference, Selection
from yure.language import _, pgettext
from yure.parameters import Parameters, Way, fold
from yure_api.web.form_schema import choice_label, field_label, layout_of

_MOST_VALUES, _MOST_GROUPS = 8, 10
_NOT_DESIGN = {"first_realisation", "first_wave", "most_passes"}  # shown only if they were written


@dataclass(frozen=True)
class Assumption:
    label: str
    text: str = ""
    lines: Sequence[str] = ()  # for a list of groups, such as supports


def assumptions(
    parameters: Parameters,
    written: dict[str, Any],
    opening: Opening,
    names: dict[str, str],
    first: Sequence[str],
) -> list[Assumption]:
    """`written` tells a choice from a default. `names` are stored things', by id. `first` sets the order."""
    reader, found = _Reader(names), []
    fields = _fields(parameters, written, opening.assumed)
    for name, value, own in sorted(fields, key=lambda field: [*first, field[0]].index(field[0])):
        label = field_label(type(parameters), name)
        if name in opening.spelt_out:
            spelt = opening.spelt_out[name]
            found.append(
                Assumption(label, spelt) if isinstance(spelt, str) else Assumption(label, lines=spelt)
            )
        elif name == "files" or (name == "records" and isinstance(value.root, str) and value.steps):
            continue  # the table of steps has these
        elif isinstance(value, list) and isinstance(value[0], Parameters):
            found.append(Assumption(label, lines=reader.groups(value, own)))
        else:
            found.append(Assumption(label, reader.marked(name, value, own)))
    return [each for each in found if each.text or each.lines] + [
        Assumption(label, text) for label, text in opening.derived
    ]


def swept(sweep: dict[str, list[Any]], names: dict[str, str]) -> list[Assumption]:
    return [
        Assumption(_("Swept: {name}", name=name), _Reader(names).text(name, xs, xs))
        for name, xs in sweep.items()
    ]


def _fields(group: Parameters, written: Any, assumed: dict[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    """Each field that had an effect: its name, its value, and what was written for it, or None."""
    model = type(group)
    idle = {
        name
        for names, (other, *values) in layout_of(model)["only_with"].items()
        if values and isinstance(chosen := vars(group).get(other), str) and chosen not in values
        for name in names.split()
    }
    given = {fold(str(key)): x for key, x in written.items()} if isinstance(written, dict) else {}
    for name, field in model.model_fields.items():
        value, own = getattr(group, name), given.get(field.alias or name)
        if (
            own is None
            and written is not None
            and not isinstance(written, dict)
            and name in group.model_fields_set
        ):
            own = value  # the group was written as one word
        if own is None:
            value = None if name in idle | _NOT_DESIGN else assumed.get(name, value)
        if value is not None and value != [] and value != {}:
            yield name, value, own


@dataclass(frozen=True)
class _Reader:
    names: dict[str, str]

    def marked(self, name: str, value: Any, written: Any) -> str:
        """A group's own fields carry the marks."""
        is_default = written is None and not isinstance(value, Parameters)
        return self.text(name, value, written) + DEFAULT_MARK * is_default

    def groups(self, groups: list[Parameters], written: Any) -> list[str]:
        each = written if isinstance(written, list) else [None] * len(groups)
        texts = [self._group(*pair) for pair in zip(groups[:_MOST_GROUPS], each, strict=False)]
        return texts + [_("and {count} more", count=len(groups) - len(texts))] * (len(groups) > len(texts))

    def text(self, name: str, value: Any, written: Any) -> str:
        if isinstance(value, Reference):
            return self._reference(value)
        if isinstance(value, Parameters):
            return self._group(value, written)
        if isinstance(value, dict):
            own = written if isinstance(written, dict) else {}
            texts = [
                f"{key}: {self.text(name, x, own.get(key))}" for key, x in value.items() if x is not None
            ]
            return _abridged(texts)
        if isinstance(value, list | tuple):
            return self._several(name, value, written)
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        return f"{value:.6g}" if isinstance(value, float) else choice_label(name, value)

    def _several(self, name: str, values: Sequence[Any], written: Any) -> str:
        if values and isinstance(values[0], Parameters):
            return " / ".join(self.groups(list(values), written))
        if len(values) > _MOST_VALUES and all(isinstance(x, int | float) for x in values):
            return _(
                "{count} values from {least:g} to {greatest:g}",
                count=len(values),
                least=min(values),
                greatest=max(values),
            )
        texts = [self.text(name, x, x) for x in values]
        if "range" in name and len(values) == 2:
            return "–".join(texts)
        return _abridged(
            [
                f"({text})" if isinstance(x, dict | list | tuple) else text
                for x, text in zip(values, texts, strict=True)
            ]
        )

    def _group(self, group: Parameters, written: Any) -> str:
        parts, mark = [], group.marked_by if isinstance(group, Way) and group.marks() else None
        fields = _fields(group, written, getattr(group, "assumed", {}))
        for name, value, own in sorted(
            fields, key=lambda field: field[2] is None and field[0] != mark
        ):  # defaults last
            text = self.marked(name, value, own)
            if name == mark:
                parts.append(text if choice_label(name, value) != value else f"{_described(group)} ({text})")
            else:
                text = f"({text})" if isinstance(value, Parameters) else text
                parts.append(f"{field_label(type(group), name)}: {text}")
        return _("; ").join(parts)

    def _reference(self, reference: Reference) -> str:
        if isinstance(reference.root, Selection):
            conditions = reference.root.model_dump(exclude_none=True, by_alias=False, exclude={"step"})
            texts = [
                f"{field_label(type(reference.root), name)}: {self.text(name, x, x)}"
                for name, x in conditions.items()
            ]
            return listed(*map(self._word, reference.words), *texts)
        return _abridged(list(map(self._word, reference.words)))

    def _word(self, word: str) -> str:
        if word.startswith("@"):
            return _("from step {step}", step=word[1:])
        if re.match(r"(rec|mod|tab|file)_", word):
            return self.names.get(word) or _("stored earlier")
        return choice_label("model", word)


def _described(way: Parameters) -> str:
    """As a form offers it."""
    first_line = (type(way).__doc__ or "").partition("\n")[0]
    return pgettext("help", first_line).rstrip(".。")


def _abridged(texts: list[str]) -> str:
    rest = [_("and {count} more", count=len(texts) - _MOST_VALUES)] * (len(texts) > _MOST_VALUES)
    return listed(*texts[:_MOST_VALUES], *rest)
