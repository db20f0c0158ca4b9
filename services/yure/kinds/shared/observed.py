"""The data of the kinds that fit and score regional models: records, or tables."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, ClassVar, Literal, Self, TypeVar

from pydantic import Field, model_validator

from yure.attenuation import Measure
from yure.attenuation.measure import SPECTRAL, Combination, Unit
from yure.attenuation.observed.observations import (
    Dropped,
    Observations,
)
from yure.attenuation.observed.records import (
    copies,
    fingerprint,
    inconsistencies,
    observe_readings,
    read_record,
)
from yure.attenuation.observed.tables import observe_column, table_variables, unit_warnings, value_columns
from yure.errors import InputError
from yure.kinds.core.kind import Parameters, Store, each_usable
from yure.kinds.core.references import Records, Tables
from yure.kinds.shared.models import Periods
from yure.parameters import FormLayout
from yure.record import Header, Record
from yure.sensors import LEVEL_WORDS, entry_of, repeat_warnings, repeats
from yure.signal.integration import RAW_LOW_CUT_HZ

T = TypeVar("T")
Text = Annotated[str, Field(min_length=1, max_length=500, coerce_numbers_to_str=True)]
SensorChoice = Literal["surface", "borehole", "structure", "both"]


class Columns(Parameters):
    """Each is a column's name, or arithmetic on columns. One named just as it is here needs no mention."""

    layout = FormLayout(shown="value magnitude distance_km event station")

    value: Text | Annotated[list[Text], Field(min_length=1, max_length=200)] = "value"
    """The measure. For a spectrum, a pattern such as "T{period}S", or a list to go with `periods_s`."""
    magnitude: Text | None = None
    """The earthquake's magnitude."""
    distance_km: Text | None = None
    """The distance. Without it, the epicentral distance is computed from the four coordinates."""
    depth_km: Text | None = None
    """The focal depth, for `terms` that use it."""
    event: Text | None = None
    """What identifies the earthquake, across all the tables."""
    station: Text | None = None
    """What identifies the station. Naming it adds station terms to `ml` and `reml`; it is never implied."""
    ground_class: Text | None = None
    """1, 2, 3, I, II or III."""
    moment_magnitude: Text | None = None
    """For a published model that takes it; without it, `magnitude` stands in."""
    rupture_distance_km: Text | None = None
    """The shortest distance to the fault, likewise."""
    earthquake_type: Text | None = None
    """Holds crustal, interface or intraslab."""
    vs30_m_s: Text | None = None
    """The mean shear-wave speed of the top 30 m."""
    d1400_m: Text | None = None
    """The depth at which that speed reaches 1,400 m/s."""
    rake_deg: Text | None = None
    """The direction of slip."""
    volcanic_front_km: Text | None = None
    """The station's distance from the volcanic front, positive towards the trench."""
    station_latitude_deg: Text | None = None
    """For the distance."""
    station_longitude_deg: Text | None = None
    """For the distance."""
    event_latitude_deg: Text | None = None
    """Of the epicentre, for the distance."""
    event_longitude_deg: Text | None = None
    """Of the epicentre, for the distance."""

    @model_validator(mode="after")
    def _one_distance(self) -> Self:
        given = [name for name, text in self if name.endswith("itude_deg") and text]
        for_fault = given == ["station_latitude_deg", "station_longitude_deg"]
        if given and not for_fault and (self.distance_km or len(given) < 4):
            raise ValueError(
                "give either distance_km, or all four of the station's and the event's coordinates"
            )
        return self


class Observed(Parameters):
    """The data: records, or tables."""

    layout = FormLayout(
        questions={"Data": {"Records": "records* sensor low_cut_hz", "A flatfile": "table* columns unit"}},
        only_with={"periods_s": ("measure", "psa", "sa")},
    )

    of_records_only: ClassVar[tuple[str, ...]] = ("component", "sensor", "low_cut_hz")
    records: Records | None = None
    """Records with a magnitude and a distance. Give these or `table`."""
    table: Tables | None = None
    """One flatfile or several, whose rows are put together."""
    columns: Columns | None = None
    """What the table's columns mean."""
    unit: Unit | None = None
    """Of the table's values. They are converted, so that a model is always in gal, cm/s or cm."""
    keep: Text | None = None
    """A condition on the rows to use, such as "distance_km < 200 and magnitude >= 5"."""
    periods_s: Periods | None = None
    """Of a spectrum, `psa` or `sa`."""
    component: Combination | None = None
    """How a record's horizontals count. The paper's `each`, two observations, is a fit's default."""
    sensor: SensorChoice | None = None
    """Which records count. By default those at the surface, if any are. `both` adds the boreholes to them."""
    low_cut_hz: Annotated[float, Field(ge=0.005, le=2)] | None = None
    """The filter before integrating to `pgv` or `pgd`. By default 0.1 Hz, and for raw records only."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.records is None) == (self.table is None):
            raise ValueError("give either `records` or `table`")
        for name in ("columns", "unit") if self.records else self.of_records_only:
            if getattr(self, name) is not None:
                raise ValueError(f"`{name}` applies to {'a table' if self.records else 'records'} only")
        if self.periods_s and len(set(self.periods_s)) < len(self.periods_s):
            raise ValueError("a period is repeated in `periods_s`")
        if (
            self.columns
            and isinstance(self.columns.value, list)
            and len(self.columns.value) != len(self.periods_s or ())
        ):
            raise ValueError("a list of value columns needs `periods_s`, with one period for each")
        return self

    def check_measure(self, name: str, direction: str) -> None:
        """Refuse what does not apply to this measure."""
        value = self.columns.value if self.columns else ""
        if name not in SPECTRAL and (self.periods_s or "{period}" in value):
            raise InputError(f"periods apply to measure psa or sa, not {name}")
        if self.low_cut_hz and name not in ("pgv", "pgd"):
            raise InputError(f"`low_cut_hz` applies to pgv and pgd, not {name}")
        if name == "jma_intensity" and (self.component or direction == "vertical"):
            raise InputError("intensity is of all three components: leave out `component` and `direction`")
        if self.component not in (None, "each") and direction == "vertical":
            raise InputError("`component` combines horizontals, and does not apply to the vertical")
        if self.component in ("rotd50", "rotd100") and name not in ("pga", "pgv", "pgd", *SPECTRAL):
            raise InputError(f"component {self.component} is for peaks and spectra, not {name}")
        if self.table:
            Measure(name=name).factor_from(self.unit)  # type: ignore[arg-type]
        elif name == "other":
            raise InputError("measure `other` is for tables only")


@dataclass(frozen=True)
class Notes:
    warnings: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    _dropped: set[tuple[object, ...]] = field(default_factory=set)

    def warn_of(self, dropped: Sequence[Dropped]) -> None:
        """Once for each set of rows, which at many periods is often the same."""
        for one in dropped:
            if (key := (one.count, *one.rows)) not in self._dropped:
                self._dropped.add(key)
                rows = ", ".join(one.rows[:3]) + " and more" * (one.count > 3)
                self.warnings.append(
                    f"Dropped {one.count} row{'s' * (one.count > 1)} because {one.reason}: {rows}."
                )

    @property
    def distinct_warnings(self) -> list[str]:
        return list(dict.fromkeys(self.warnings))


def each_record(
    records: Records, sensor: SensorChoice | None, store: Store, work: Callable[[Record], T], notes: Notes
) -> list[T]:
    """`work` on the records of the sensors asked for, loaded one at a time."""
    entries = store.entries(records.ids)
    wanted = sensor or next(level for level in LEVEL_WORDS if any(e.sensor == level for e in entries))
    if sensor is None:
        others = Counter(entry.sensor for entry in entries if entry.sensor != wanted)
        notes.warnings.extend(
            f"Left out {count} {level} record{'s' * (count > 1)}; `sensor` chooses otherwise."
            for level, count in others.items()
        )
        if wanted == "structure":
            notes.warnings.append("All the records are from structures, so the result is not of the ground.")
    levels = ("surface", "borehole") if wanted == "both" else (wanted,)
    entries = [entry for entry in entries if entry.sensor in levels]
    again = repeats(entries)
    notes.warnings.extend(repeat_warnings(entries, again))
    ids = [entry.id for index, entry in enumerate(entries) if index not in again]
    counted: list[tuple[Header, Hashable]] = []

    def work_and_count(record: Record) -> T:
        result = work(record)
        counted.append((entry_of(record), fingerprint(record)))
        return result

    results = list(each_usable(store, ids, work_and_count, notes.skipped))
    notes.warnings.extend(copies(counted))
    if not results:
        raise InputError(
            " ".join([f"No {'' if wanted == 'both' else wanted + ' '}record is usable.", *notes.skipped[:5]])
        )
    return results


def observe(
    data: Observed, measure: Measure, periods_s: Sequence[float] | None, store: Store, notes: Notes
) -> list[Observations]:
    """The observations of a measure, at each period if it has any."""
    if data.records:
        periods = periods_s or ()
        readings = each_record(
            data.records,
            data.sensor,
            store,
            lambda record: read_record(record, measure, periods, data.low_cut_hz),
            notes,
        )
        found = observe_readings(readings, measure, periods, data.keep)
    else:
        found = _observe_tables(data, measure, periods_s, store, notes)
    notes.warnings.extend(inconsistencies(found[0]))
    return found


def _observe_tables(
    data: Observed, measure: Measure, periods_s: Sequence[float] | None, store: Store, notes: Notes
) -> list[Observations]:
    assert data.table
    columns = data.columns or Columns()
    roles = columns.model_dump(exclude={"value"}, exclude_none=True)
    variables = table_variables([store.table(id) for id in data.table.ids], roles, data.keep)
    values: Mapping[float | None, str]
    if isinstance(columns.value, list):
        name, values = columns.value[0], dict(zip(data.periods_s or (), columns.value, strict=True))
    else:
        name, values = columns.value, value_columns(variables, columns.value, periods_s)
    found = [
        observe_column(variables, text, replace(measure, period_s=period_s), data.unit)
        for period_s, text in values.items()
    ]
    notes.warnings.extend(unit_warnings(name, data.unit, found[0]))
    return found


def filter_used(data: Observed, measure: Measure) -> str | None:
    if data.table or measure.name not in ("pgv", "pgd"):
        return None
    which = "every record" if data.low_cut_hz else "raw records; others are integrated as stored"
    return (
        f"Zero-phase Butterworth high-pass of order 4 at {data.low_cut_hz or RAW_LOW_CUT_HZ:g} Hz, on {which}"
    )
