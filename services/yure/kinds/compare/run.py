"""The `compare` kind: a set of motions against a target, or against recordings."""

from typing import Any

from yure.kinds.compare.figures import figures
from yure.kinds.compare.opening import opening
from yure.kinds.compare.parameters import CompareParameters
from yure.kinds.compare.results import CheckResult, CompareItem, CompareSummary, PeakResidual
from yure.kinds.core.kind import Kind, Outcome, Store
from yure.kinds.shared.ranges import rounded
from yure.record import Floats
from yure.selection import SetLimits, compare_with_recordings, compare_with_target
from yure.sensors import station_key


def run(parameters: CompareParameters, store: Store) -> Outcome:
    records = map(store.record, parameters.records.ids)
    options = parameters.model_dump(
        include={"period_range_s", "component", "mean", "damping"}, exclude_none=True
    )
    target = parameters.target.spectrum(store) if parameters.target else None
    if target:
        limits = SetLimits(**parameters.limits.model_dump()) if parameters.limits else None
        found = compare_with_target(records, target, limits=limits, **options)
    else:
        assert parameters.recordings
        sites = set(map(station_key, store.entries(parameters.records.ids)))
        ids = [entry.id for entry in store.entries(parameters.recordings.ids) if station_key(entry) in sites]
        found = compare_with_recordings(records, map(store.record, ids), **options)
    items = [
        CompareItem(
            **{
                key: value for key, value in vars(one).items() if key not in ("spectrum_gal", "reference_gal")
            },
            **_extremes(found.periods_s, one.ratio),
            spectrum_gal=rounded(one.spectrum_gal),
            ratio=rounded(one.ratio),
        )
        for one in found.motions
    ]
    residuals = found.residuals
    summary = CompareSummary(
        **_extremes(found.periods_s, found.mean_ratio),
        passed=found.passed,
        checks=[CheckResult(**vars(check)) for check in found.checks],
        target=target.name if target else None,
        response=target.response if target else "psa",
        damping=target.damping if target else parameters.damping or 0.05,
        component=found.component,
        mean=parameters.mean or ("arithmetic" if target else "geometric"),
        count=len(items),
        peaks={name: PeakResidual(**vars(one)) for name, one in found.peak_residuals.items()},
        periods_s=rounded(found.periods_s),
        target_gal=rounded(target(found.periods_s)) if target else None,
        mean_ratio=rounded(found.mean_ratio),
        ln_residual_mean=rounded(residuals.mean),
        ln_residual_sigma=None if residuals.sigma is None else rounded(residuals.sigma),
        ln_residual_confidence=None if residuals.confidence is None else rounded(residuals.confidence),
    )
    return Outcome(items=items, summary=summary, warnings=found.warnings)


def _extremes(periods_s: Floats, ratio: Floats) -> dict[str, Any]:
    return {
        "least_ratio": ratio.min(),
        "least_ratio_period_s": periods_s[ratio.argmin()],
        "greatest_ratio": ratio.max(),
        "greatest_ratio_period_s": periods_s[ratio.argmax()],
    }


def memory_mb(parameters: CompareParameters, store: Store) -> float:
    entries = store.entries(parameters.records.ids)
    return 200 + 0.1 * len(entries) + 400e-6 * max(entry.sample_count for entry in entries)


KIND = Kind(
    name="compare",
    title="Compare a set of motions",
    family="Design motions",
    parameters=CompareParameters,
    item=CompareItem,
    summary=CompareSummary,
    run=run,
    figures=figures,
    opening=opening,
    memory_mb=memory_mb,
    columns=(
        "name",
        "least_ratio",
        "least_ratio_period_s",
        "greatest_ratio",
        "correlation",
        "significant_duration_s",
    ),
    example={
        "records": "@records",
        "target": {"code": "jra2017", "level": 2, "motion_type": 2, "ground_class": 2},
        "limits": {"least_mean_ratio": 0.9},
    },
    prominent=("records", "target", "recordings", "period_range_s", "component", "limits"),
)
