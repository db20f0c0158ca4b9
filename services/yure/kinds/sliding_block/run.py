"""The `sliding_block` kind: Newmark's displacement against the yield coefficient."""

import numpy as np

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Store, each_usable
from yure.kinds.core.splitting import by_records
from yure.kinds.shared.facts import record_facts
from yure.kinds.shared.ranges import rounded
from yure.kinds.sliding_block.figures import figures
from yure.kinds.sliding_block.opening import opening
from yure.kinds.sliding_block.parameters import SlidingParameters
from yure.kinds.sliding_block.results import SlidingItem
from yure.measures.sliding import sliding_block
from yure.record import Record


def run(parameters: SlidingParameters, store: Store) -> Outcome:
    warnings, skipped = list[str](), list[str]()
    azimuth, allowed_cm = parameters.facing_azimuth_deg, parameters.allowed_displacement_cm

    def item(record: Record) -> SlidingItem:
        if not record.horizontals:
            raise InputError(f"Record {record.name} has no horizontal for the block to slide on.")
        ways = {c.name: c.name for c in record.horizontals} if azimuth is None else {"facing": azimuth}
        blocks = {
            name: sliding_block(record, way, parameters.yield_coefficients) for name, way in ways.items()
        }
        warnings.extend(text for block in blocks.values() for text in block.warnings)
        return SlidingItem(
            **record_facts(record),
            yield_coefficients=parameters.yield_coefficients,
            positive_cm={name: rounded(block.positive_cm) for name, block in blocks.items()},
            negative_cm={name: rounded(block.negative_cm) for name, block in blocks.items()},
            larger_cm=rounded(np.max([block.larger_cm for block in blocks.values()], axis=0)),
            required_yield_coefficient=None
            if allowed_cm is None
            else max(block.required_yield_coefficient(allowed_cm) for block in blocks.values()),
            baseline_correction=next(iter(blocks.values())).baseline_correction,
        )

    items = list(each_usable(store, parameters.records.ids, item, skipped))
    return Outcome(items=items, warnings=warnings, skipped=skipped)


KIND = Kind(
    name="sliding_block",
    title="Sliding block",
    family="Response of structures",
    parameters=SlidingParameters,
    item=SlidingItem,
    run=run,
    figures=figures,
    opening=opening,
    split=by_records,
    columns=("name", "required_yield_coefficient", "yield_coefficients", "larger_cm"),
    example={"records": "@records", "allowed_displacement_cm": 30},
    sources=("Newmark (1965), Effects of earthquakes on dams and embankments",),
)
