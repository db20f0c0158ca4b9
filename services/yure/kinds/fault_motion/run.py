"""The `fault_motion` kind: Haskell's fault in an infinite medium."""

import numpy as np

from yure.attenuation import MORIKAWA_FUJIWARA_2013
from yure.broadband.evidence import bedrock_beside_model
from yure.broadband.haskell import fault_motion
from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Store, motion_fields
from yure.kinds.fault_motion.figures import figures
from yure.kinds.fault_motion.parameters import FaultMotionParameters
from yure.kinds.fault_motion.results import FaultMotionItem
from yure.kinds.shared.fault_and_sites import (
    M8_FAULT,
    by_sites,
    memory_mb,
    site_fields,
)
from yure.kinds.shared.fault_opening import opening


def run(parameters: FaultMotionParameters, store: Store) -> Outcome:
    items, records, warnings, skipped = [], [], [], []
    for written in parameters.sites:
        fault, site = parameters.placed(written)
        try:
            made = fault_motion(
                fault,
                site,
                parameters.sample_count,
                parameters.time_step_s,
                highest_frequency_hz=parameters.highest_frequency_hz,
                half_space_offset=parameters.half_space_offset,
            )
        except InputError as error:
            skipped.append(f"Site {written.name}: {error}")
            continue
        records.append(parameters.record(written.name, written, made.components))
        gal = np.array([component.samples for component in made.components[:2]])
        beside = bedrock_beside_model(gal, parameters.time_step_s, fault, site, parameters.earthquake_type)
        items.append(
            FaultMotionItem(
                **motion_fields(records[-1]),
                **site_fields(fault, site, made.offset_cm, made.half_space_offset_cm, beside),
                highest_frequency_hz=made.highest_frequency_hz,
                cell_km=made.cells.largest_km,
                cells=made.cells.count,
            )
        )
        warnings += made.warnings
    return Outcome(items=items, records=records, warnings=list(dict.fromkeys(warnings)), skipped=skipped)


KIND = Kind(
    name="fault_motion",
    title="Fault motion",
    family="Design motions",
    parameters=FaultMotionParameters,
    item=FaultMotionItem,
    run=run,
    figures=figures,
    opening=opening,
    split=by_sites,
    makes=("motions",),
    memory_mb=memory_mb,
    columns=(
        "site",
        "fault_distance_km",
        "s_arrival_s",
        "pgv_cm_s",
        "pgd_cm",
        "offset_cm",
        "half_space_offset_cm",
    ),
    prominent=("fault", "sites", "time_step_s", "duration_s"),
    example={"fault": M8_FAULT, "sites": [{"name": "Port", "distance_km": 100, "azimuth_deg": 45}]},
    sources=(
        "Haskell (1969), Elastic displacement in the near-field of a propagating fault",
        "Aki and Richards, Quantitative Seismology, equation 4.29",
        "Okada (1985), Surface deformation due to shear and tensile faults in a half-space",
        MORIKAWA_FUJIWARA_2013.source,
    ),
)
