"""Kinds run in this process on a store in memory, for tests of numerics. The service has its own tests."""

import hashlib
import io
import json
from dataclasses import dataclass, field, replace
from pathlib import Path

import plotly.graph_objects as go

from yure.batch.parsing import parse_batch
from yure.batch.resolving import Resolver
from yure.errors import InputError
from yure.identity import content_id
from yure.kinds.core.kind import Limits, StepView
from yure.model import Model
from yure.record import RecordEntry, header_fields, header_to_json


@dataclass
class StepResult:
    kind: object
    items: list = field(default_factory=list)  # as JSON, as a user gets them
    summaries: list = field(default_factory=list)  # as JSON, one for each case of the sweep
    warnings: list = field(default_factory=list)  # skipped inputs too
    parts: list = field(default_factory=list)  # each job's parameters


class Local:
    """A store, and what earlier calls of `run` made: "@name" reaches only the steps of one call."""

    def __init__(self, limits=None):
        self.limits = limits or Limits()
        self.things = {}
        self.results = {}
        self.memory = {}

    def add(self, thing):
        """Store a record, model or table, and return its id."""
        self.things[thing.id] = thing
        return thing.id

    def upload(self, *paths):
        """The ids of files, or of all the files under folders."""
        ids = []
        for path in map(Path, paths):
            files = sorted(p for p in path.rglob("*") if p.is_file()) if path.is_dir() else [path]
            ids += [self.add_file(p.relative_to(path.parent).as_posix(), p.read_bytes()) for p in files]
        return ids

    def run(self, **steps):
        """Run steps in the order given. A step that fails raises its InputError."""
        batch = parse_batch({"steps": json.loads(json.dumps(steps))})
        for name, step in batch.steps.items():
            self.results[name] = self._run_step(step)
        return {name: self.results[name] for name in steps}

    def figures(self, name):
        """A step's figures, after Plotly has checked them."""
        result = self.results[name]
        kind = result.kind
        view = StepView(
            items=[kind.item.from_stored(item) for item in result.items[:500]],
            summary=kind.summary.from_stored(result.summaries[0]) if result.summaries else None,
            parameters=result.parts[0],
            store=self,
        )
        figures = json.loads(json.dumps(kind.draw(view), allow_nan=False))
        for figure in figures:
            go.Figure(figure)
        if kind.opening:  # a report asks for both, so whatever can be drawn must be summarised too
            kind.opening(
                replace(view, items=view.items[: len(result.items) // max(len(result.summaries), 1)])
            )
        return figures

    def _run_step(self, step):
        kind, result, resolver, skipped = step.kind, StepResult(step.kind), Resolver(self, {}), []
        for values in step.sweep_values():
            plan = kind.split(resolver.resolve(step.case(values)), self)
            # Through JSON, as parameters reach a worker.
            parts = [kind.parameters.model_validate_json(part.model_dump_json()) for part in plan.parts]
            outcomes = [kind.run(part, self) for part in parts]
            result.parts += parts
            for done in (plan, *outcomes):
                result.warnings += [*done.warnings, *done.skipped]
                skipped += done.skipped
            for outcome in outcomes:
                for thing in (*outcome.records, *outcome.tables):
                    self.add(thing)
                for model in outcome.models:
                    data = json.loads(json.dumps(model.data, allow_nan=False))
                    self.things[model.id] = Model(type=model.type, name=model.name, data=data)
                result.items += [
                    _json(item) | ({"sweep": values} if values else {}) for item in outcome.items
                ]
            if summaries := [o.summary for o in outcomes if o.summary is not None]:
                result.summaries.append(
                    _json(kind.combine(summaries) if len(summaries) > 1 else summaries[0])
                )
        if not result.items:
            raise InputError("Nothing was usable. " + " ".join(skipped))
        return result

    def items(self, step):
        return iter(self.results[step].items)

    def search(self, query, among):
        """Only `station` and `sensor`; the database does the rest."""
        assert set(query.model_dump(exclude_none=True)) <= {"from", "where", "station", "sensor"}
        if among is None:
            among = [id for id, thing in self.things.items() if getattr(thing, "origin", None) == "observed"]
        stations = [query.station] if isinstance(query.station, str) else query.station
        return [
            entry.id
            for entry in self.entries(among)
            if (not stations or entry.station.code in stations) and query.sensor in (None, entry.sensor)
        ]

    def entries(self, ids):
        return [
            RecordEntry(
                **header_fields(header_to_json(record)),
                id=record.id,
                component_names=record.component_names,
                sample_count=record.sample_count,
            )
            for record in map(self.record, ids)
        ]

    def record(self, id):
        if id not in self.things:
            raise InputError(f"Nothing is stored as {id}.")
        return self.things[id]

    model = table = record

    def remembered(self, ids, name, compute):
        self.memory |= {(id, name): compute(self.record(id)) for id in ids if (id, name) not in self.memory}
        return [self.memory[id, name] for id in ids]

    def file_name(self, id):
        return self.things[id][0]

    def open_file(self, id):
        return io.BytesIO(self.things[id][1])

    def add_file(self, name, content):
        id = content_id("file", name, hashlib.sha256(content).hexdigest())
        self.things[id] = name, content
        return id


def _json(result):
    return json.loads(result.model_dump_json())
