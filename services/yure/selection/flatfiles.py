"""Choosing among the rows of a flatfile, whose records the user then fetches."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from yure.attenuation.measure import Measure
from yure.attenuation.observed.tables import columns_by_period
from yure.attenuation.observed.variables import Variables
from yure.errors import InputError
from yure.record import Floats
from yure.selection.choosing import SelectedSet, choose
from yure.selection.criteria import Candidates, SelectionCriteria, component_of
from yure.table import Table
from yure.targets.spectrum import TargetSpectrum

# The spectra of NGA-West2, of the Engineering Strong Motion database and of `measures`: pattern and unit.
_SPECTRA = {
    "rotd50": {"T{period}S": "g", "rotD50_T{period}": "gal", "{response}_gal_rotd50_{period}s": "gal"},
    "rotd100": {"rotD100_T{period}": "gal", "{response}_gal_rotd100_{period}s": "gal"},
}
# What they call the other columns, which are also found under the names on the left.
_USUAL_NAMES = {
    "name": ("Record Sequence Number", "station_code"),
    "event": ("Earthquake Name", "event_id"),
    "magnitude": ("Earthquake Magnitude", "Mw"),
    "distance_km": ("ClstD (km)", "epi_dist"),
    "duration_s": ("rotD50_T90", "significant_duration_s_ns", "significant_duration_s_h1"),
    "lowest_usable_hz": ("Lowest Usable Freq - Ave. Component (Hz)", "U_hp"),
}


def select_rows(
    tables: Table | Sequence[Table],
    target: TargetSpectrum,
    criteria: SelectionCriteria | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
) -> SelectedSet:
    """The rows of a flatfile whose spectra, scaled, fit a target. The method is that of `select_records`.

    Args:
        tables: From `read_table`. The rows of several are put together.
        target: Any target spectrum. The flatfile's spectra must have its damping.
        criteria: How many, and the limits. By default three, scaled by 1/4 to 4.
        columns: A pattern such as "T{period}S" for `value`, and a column for any of `name`, `event`,
            `magnitude`, `distance_km`, `duration_s` and `lowest_usable_hz`. Those of NGA-West2, of the
            Engineering Strong Motion database and of the `measures` kind are found without it.
        unit: Of the spectra in `value`, such as "g".

    Returns:
        `chosen`, each with its row's `index`, `name`, `scale_factor` and `rms_ln_misfit`; and `warnings`.
    """
    criteria, given = criteria or SelectionCriteria(), dict(columns or {})
    for role in sorted(given.keys() - {"value", *_USUAL_NAMES}):
        raise InputError(f"columns has no key {role!r}; it takes value, {', '.join(_USUAL_NAMES)}.")
    plain = Variables.of([tables] if isinstance(tables, Table) else tables)
    wanted, warnings = component_of(target, criteria.component), []
    if pattern := given.pop("value", None):
        component, by_period = f"as in {pattern}", columns_by_period(plain, pattern)
    else:
        component, by_period, usual_unit = _usual_spectra(plain, target, wanted)
        unit = unit or usual_unit
        if wanted in ("rotd100", "larger") and component == "rotd50":
            warnings.append(
                f"The target is for the component {wanted}, and the flatfile has RotD50, which is 10-25% "
                "smaller. So the scale factors are too large by about that much."
            )
    if target.damping != 0.05:
        warnings.append(f"Check that the flatfile's spectra have the target's damping, {target.damping:g}.")
    found = {
        role: next((n for n in (role, *names) if n in plain), "") for role, names in _USUAL_NAMES.items()
    }
    variables = Variables.of(plain.tables, {role: text for role, text in (found | given).items() if text})

    def numbers(role: str) -> Floats:
        return variables.numbers(role) if role in variables.roles else np.full(len(variables), np.nan)

    def labels(role: str) -> list[str]:
        return variables.labels(role).tolist() if role in variables.roles else [""] * len(variables)

    longest_s = (criteria.period_range_s or target.default_range_s)[1]
    lowest_hz = numbers("lowest_usable_hz")
    usable = (lowest_hz > 0) & (lowest_hz * longest_s <= 1 + 1e-9)  # NGA-West2 writes 0 for not known
    spectra = np.column_stack([plain.numbers(column) for column in by_period.values()])
    candidates = Candidates(
        periods_s=np.array(list(by_period)),
        spectra_gal=Measure(name="psa").factor_from(unit) * spectra,
        magnitude=numbers("magnitude"),
        distance_km=numbers("distance_km"),
        duration_s=numbers("duration_s"),
        events=[event or None for event in labels("event")],
        unfit={
            "not known to be usable up to the longest period": ~usable
            & ("lowest_usable_hz" in variables.roles)
        },
    )
    selected, names = choose(candidates, target, criteria, component), labels("name")
    chosen = [replace(one, name=names[one.index] or f"Row {one.index + 1}") for one in selected.chosen]
    return replace(selected, chosen=chosen, warnings=selected.warnings + warnings)


def _usual_spectra(
    variables: Variables, target: TargetSpectrum, wanted: str
) -> tuple[str, dict[float, str], str]:
    """The component nearest to that wanted, its column for each period, and their unit."""
    for component in ["rotd100"] * (wanted in ("rotd100", "larger")) + ["rotd50"]:
        for pattern, unit in _SPECTRA[component].items():
            with suppress(InputError):
                return (
                    component,
                    columns_by_period(variables, pattern.replace("{response}", target.response)),
                    unit,
                )
    raise InputError(
        'Say which columns hold the spectra, as in columns: {value: "SA_{period}"}, and their unit.'
    )
