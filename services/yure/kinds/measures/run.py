"""The `measures` kind: peaks, spectra, intensity and duration of each record, and a flatfile of them."""

from collections.abc import Sequence
from functools import lru_cache, partial

from yure.kinds.core.kind import Kind, Outcome, Store, each_usable
from yure.kinds.core.splitting import by_records
from yure.kinds.measures.figures import figures
from yure.kinds.measures.parameters import MeasuresParameters
from yure.kinds.measures.results import MeasuresItem
from yure.kinds.shared.facts import record_facts
from yure.kinds.shared.ranges import rounded
from yure.measures.record import SPECTRUM_FIELDS, measure_record
from yure.record import Record
from yure.signal.oscillator import OVERSAMPLING
from yure.table import Cell, Table

_NOT_IN_FLATFILE = {
    *SPECTRUM_FIELDS.values(),
    "periods_s",
    "frequency_hz",
    "fourier_cm_s",
    "missing",
    "table_id",
}


def run(parameters: MeasuresParameters, store: Store) -> Outcome:
    warnings, skipped = list[str](), list[str]()
    items = list(
        each_usable(store, parameters.records.ids, partial(_measured, parameters, warnings), skipped)
    )
    if not items:
        return Outcome(items=[], skipped=skipped)
    table = _flatfile(items)
    items = [item.model_copy(update={"table_id": table.id}) for item in items]
    return Outcome(items=items, tables=[table], warnings=list(dict.fromkeys(warnings)), skipped=skipped)


def _measured(parameters: MeasuresParameters, warnings: list[str], record: Record) -> MeasuresItem:
    found = vars(
        measure_record(record, **parameters.model_dump(exclude={"records"}, exclude_none=True))
    ).copy()
    warnings += found.pop("warnings")
    for field in (*SPECTRUM_FIELDS.values(), "fourier_cm_s"):
        found[field] = found[field] and {name: rounded(values) for name, values in found[field].items()}
    found["frequency_hz"] = found["fourier_cm_s"] and rounded(found["frequency_hz"])
    return MeasuresItem(**record_facts(record), **found | {"periods_s": parameters.periods_s})


def _flatfile(items: Sequence[MeasuresItem]) -> Table:
    """A row for each record, with columns such as pga_gal_rotd50 and psa_gal_rotd50_0.075s."""
    rows, periods_s = [], tuple(items[0].periods_s)
    for item in items:
        row: dict[str, Cell] = {}
        for field, value in vars(item).items():
            if field in ("psa_gal", "sa_gal"):
                for name, curve in (value or {}).items():
                    row.update(zip(_column_names(f"{field}_{name}", periods_s), curve, strict=True))
            elif field in _NOT_IN_FLATFILE:
                continue
            elif isinstance(value, dict):
                row |= {f"{field}_{name}": number for name, number in value.items()}
            else:
                row[field] = float(value) if isinstance(value, int) else value
        rows.append(row)
    names = dict.fromkeys(name for row in rows for name in row)
    return Table(name="measures", columns={name: [row.get(name) for row in rows] for name in names})


@lru_cache(maxsize=16)
def _column_names(prefix: str, periods_s: tuple[float, ...]) -> list[str]:
    return [f"{prefix}_{period:.15g}s" for period in periods_s]


def memory_mb(parameters: MeasuresParameters, store: Store) -> float:
    largest = max(entry.sample_count for entry in store.entries(parameters.records.ids))
    return 200 + 1e-6 * largest * (400 + 50 * OVERSAMPLING * (parameters.interpolation == "band_limited"))


KIND = Kind(
    name="measures",
    title="Measures and spectra",
    family="Records",
    prominent=("records", "periods_s", "damping"),
    parameters=MeasuresParameters,
    item=MeasuresItem,
    run=run,
    figures=figures,
    split=by_records,
    makes=("tables",),
    memory_mb=memory_mb,
    columns=("name", "magnitude", "distance_km", "pga_gal", "pgv_cm_s", "jma_intensity", "si_cm_s"),
    example={"records": "@records"},
    sources=(
        "Nigam and Jennings (1969), Calculation of response spectra from strong-motion earthquake records",
        "Japan Meteorological Agency, 計測震度の算出方法 (how instrumental intensity is calculated)",
    ),
)
