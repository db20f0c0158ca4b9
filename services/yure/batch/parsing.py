"""A batch as a user writes it, checked whole before anything is stored."""

import copy
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pydantic import ValidationError

from yure.batch.problems import InvalidBatch, Problem, explain, field_names, truths_for_numbers
from yure.batch.spelling import fold_keys, locate, respell, respell_references
from yure.errors import InputError, suggest
from yure.kinds.core.kind import Kind, Parameters
from yure.kinds.core.references import Path, Reference, find_references
from yure.kinds.core.registry import PUBLISHED_MODELS, get_kind
from yure.parameters import fold

STEP_NAME = re.compile(r"\w[\w-]{0,63}")
MOST_STEPS = 500
_BAD_NUMBER = re.compile("float_parsing|int_parsing|int_from_float|greater_than|less_than")


@dataclass(frozen=True, kw_only=True)
class Step:
    """A step as written. Each combination of its sweep's values is one case."""

    name: str
    kind: Kind[Any]
    parameters: dict[str, Any]
    sweep: dict[str, list[Any]] = field(default_factory=dict)

    @property
    def case_count(self) -> int:
        return math.prod(len(values) for values in self.sweep.values())

    def sweep_values(self) -> Iterator[dict[str, Any]]:
        """Each case's values; the last name changes fastest."""
        for values in itertools.product(*self.sweep.values()):
            yield dict(zip(self.sweep, values, strict=True))

    def written(self, values: dict[str, Any]) -> dict[str, Any]:
        written = self.parameters
        for dotted, value in values.items():
            written = _with(written, dotted.split("."), value)
        return written

    def case(self, values: dict[str, Any]) -> Parameters:
        written = self.written(values)
        model: type[Parameters] = self.kind.parameters
        while True:
            try:
                return model.model_validate(written)
            except ValidationError as error:
                respelt = respell(written, error, field_names(model))
                if repr(respelt) == repr(written):  # by text, since NaN equals nothing
                    raise
                written = respelt


@dataclass(frozen=True, kw_only=True)
class Batch:
    name: str
    reuse: bool
    steps: dict[str, Step]
    references: dict[str, list[tuple[Path, Reference]]]  # each step's, over all its cases, with full paths

    def needs(self, step: str) -> list[str]:
        return sorted({name for _, reference in self.references[step] for name in reference.steps})


def parse_batch(document: Any, most_jobs: int = 100_000) -> Batch:
    """Raises `InvalidBatch` with every fault that it finds."""
    name, reuse, written = _outline(document)
    problems: list[Problem] = []
    steps: dict[str, Step] = {}
    for step_name, body in written.items():
        try:
            steps[step_name] = _step(step_name, body)
        except InvalidBatch as error:
            problems += error.problems
    if (count := sum(step.case_count for step in steps.values())) > most_jobs:
        raise InvalidBatch.at(("steps",), f"The sweeps make {count:,} jobs; the limit is {most_jobs:,}.")
    references = {step.name: _check_cases(step, problems) for step in steps.values()}
    for path, reference in itertools.chain(*references.values()):
        problems += [Problem(path, fault) for fault in _reference_faults(reference, steps, list(written))]
    if problems:
        raise InvalidBatch(problems)
    batch = Batch(name=name, reuse=reuse, steps=steps, references=references)
    try:
        TopologicalSorter({step: batch.needs(step) for step in steps}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"Steps wait for each other in a circle: {' needs '.join(circle)}."
        raise InvalidBatch.at(("steps", circle[0]), message) from None
    return batch


def _outline(document: Any) -> tuple[str, bool, dict[str, Any]]:
    if not isinstance(document, dict):
        raise InvalidBatch.at((), "A batch is a mapping with `steps`, and optionally `name` and `reuse`.")
    known = ("name", "steps", "reuse")
    document = fold_keys(document, known)
    for key in document:
        if key not in known:
            hint = suggest(str(key), known) or " Steps go under `steps`."
            raise InvalidBatch.at((str(key),), f"A batch has no field {key!r}.{hint}")
    name, reuse, steps = document.get("name", "Untitled"), document.get("reuse", True), document.get("steps")
    name = str(name) if type(name) is int else name
    if not isinstance(name, str) or not 0 < len(name) <= 200:
        raise InvalidBatch.at(("name",), "The name is text of 1 to 200 characters. Quote a number.")
    if not isinstance(reuse, bool):
        raise InvalidBatch.at(("reuse",), "This is true or false.")
    if isinstance(steps, list):
        raise InvalidBatch.at(("steps",), "Steps have names, not dashes: `records: {kind: import, …}`.")
    if not isinstance(steps, dict) or not 0 < len(steps) <= MOST_STEPS:
        raise InvalidBatch.at(("steps",), f"Give 1 to {MOST_STEPS} steps, as a mapping from name to step.")
    by_folded = {fold(key): key for key in steps}
    if len(by_folded) < len(steps):  # they name folders of results
        raise InvalidBatch.at(("steps",), "Two steps have names that differ only in letter case.")
    return name, reuse, respell_references(steps, by_folded)


def _step(name: str, body: Any) -> Step:
    path = ("steps", str(name))
    if not isinstance(name, str) or not STEP_NAME.fullmatch(name):
        raise InvalidBatch.at(path, "A step's name is up to 64 letters, digits, hyphens and underscores.")
    if not isinstance(body, dict):
        raise InvalidBatch.at(path, "A step's `kind` and parameters go under its name, indented further.")
    body = fold_keys(body, ("kind", "sweep"))
    if not isinstance(body.get("kind"), str):
        raise InvalidBatch.at(path, "A step is a mapping with a `kind` and that kind's parameters.")
    try:
        kind = get_kind(fold(body["kind"]))
    except InputError as error:
        raise InvalidBatch.at((*path, "kind"), str(error)) from None
    sweep = body.get("sweep", {})
    if not isinstance(sweep, dict) or not all(isinstance(v, list) and v for v in sweep.values()):
        raise InvalidBatch.at((*path, "sweep"), "A sweep maps each parameter to a list of its values.")
    parameters = {key: value for key, value in body.items() if key not in ("kind", "sweep")}
    for dotted in sweep:
        if _has(parameters, dotted.split(".")):
            raise InvalidBatch.at((*path, "sweep", dotted), f"{dotted} is both given and swept; keep one.")
    return Step(name=name, kind=kind, parameters=parameters, sweep=sweep)


def _check_cases(step: Step, problems: list[Problem]) -> list[tuple[Path, Reference]]:
    """Validate every case, and return the distinct references of them all."""
    references: dict[tuple[Path, str], Reference] = {}
    # A sweep of plain numbers leaves the references the same in every case.
    plain_sweep = all(
        "." not in name and type(x) in (int, float) for name, xs in step.sweep.items() for x in xs
    )
    for number, values in enumerate(step.sweep_values()):
        try:
            parameters = step.case(values)
        except ValidationError as error:
            problems += explain(error, step.kind.parameters, ("steps", step.name), values)
            problems += _faults_behind(error, step, values)
            break
        if number == 0 or not plain_sweep:
            problems += truths_for_numbers(
                step.written(values), parameters.model_dump(), ("steps", step.name)
            )
            for path, reference in find_references(parameters, ("steps", step.name)):
                references[path, reference.model_dump_json()] = reference
    return [(path, reference) for (path, _), reference in references.items()]


def _faults_behind(error: ValidationError, step: Step, values: dict[str, Any]) -> list[Problem]:
    """Pydantic checks how fields go together only once each is right, so try without the bad numbers."""
    written, left_out = copy.deepcopy(step.written(values)), set()
    for detail in error.errors():
        holder, key = locate(written, detail["loc"])
        if not (isinstance(holder, dict) and _BAD_NUMBER.match(detail["type"])):
            return []
        if not isinstance(holder[key], dict | list):
            del holder[key]
            left_out.add(str(key).partition("_")[0])
    try:
        replace(step, parameters=written).case({})
    except ValidationError as behind:
        at = ("steps", step.name)
        found = (p for p in explain(behind, step.kind.parameters, at, values) if p.path == at)
        return [p for p in found if not any(word in p.message.lower() for word in left_out)]
    return []


def _reference_faults(reference: Reference, steps: dict[str, Step], names: list[str]) -> Iterator[str]:
    noun = reference.noun
    wanted = {"records", "motions"} if noun == "record" else {f"{noun}s"}
    published = PUBLISHED_MODELS if noun == "model" else ()
    for word in reference.words:
        name = word.removeprefix("@")
        if word.startswith("@"):
            if name not in names:
                yield f"There is no step {name!r}.{suggest(name, names)}"
            elif name in steps and not wanted & set(steps[name].kind.makes):
                yield f"Step {name!r} is of kind {steps[name].kind.name}, which makes no {noun}s."
        elif noun == "file" and not word.startswith(reference.prefix):
            yield f"{word!r} is not the id of an uploaded file. The server opens no paths: upload it first."
        elif not word.startswith(reference.prefix) and word not in published:
            hint = suggest(word, [*published, *(f"@{name}" for name in names)])
            if noun != "model" and re.search(r"[/\\.]", word):
                reader = "import" if noun == "record" else "import_table"
                hint += f" Files are read by a step of kind {reader}."
            forms = ", ".join([*published, '"@step"'])
            yield f"{word!r} names no {noun}: give {forms} or an id.{hint}"


def _with(mapping: Any, keys: list[str], value: Any) -> Any:
    if not keys:
        return value
    mapping = mapping if isinstance(mapping, dict) else {}
    return {**mapping, keys[0]: _with(mapping.get(keys[0]), keys[1:], value)}


def _has(mapping: Any, keys: list[str]) -> bool:
    """Whether `_with` would overwrite something."""
    if not keys or not isinstance(mapping, dict):
        return True
    return keys[0] in mapping and _has(mapping[keys[0]], keys[1:])
