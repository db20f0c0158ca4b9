"""Intensity measures of a ground motion. Acceleration is in gal throughout."""

from typing import TYPE_CHECKING

from yure.lazy import on_first_use

__all__ = [
    "Spring",
    "arias_intensity_m_s",
    "common_measures",
    "cumulative_absolute_velocity_cm_s",
    "hysteresis_loop",
    "inelastic_spectrum",
    "jma_class",
    "jma_intensity",
    "measure_record",
    "response_spectrum",
    "rotated_spectrum",
    "si_value_cm_s",
    "significant_duration_s",
    "sliding_block",
]

if TYPE_CHECKING:
    from yure.measures.common import common_measures
    from yure.measures.energy import (
        arias_intensity_m_s,
        cumulative_absolute_velocity_cm_s,
        significant_duration_s,
    )
    from yure.measures.inelastic import Spring, hysteresis_loop, inelastic_spectrum
    from yure.measures.intensity import jma_class, jma_intensity, si_value_cm_s
    from yure.measures.record import measure_record
    from yure.measures.sliding import sliding_block
    from yure.signal.oscillator import response_spectrum, rotated_spectrum
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        common_measures="common",
        arias_intensity_m_s="energy",
        cumulative_absolute_velocity_cm_s="energy",
        significant_duration_s="energy",
        Spring="inelastic",
        hysteresis_loop="inelastic",
        inelastic_spectrum="inelastic",
        jma_class="intensity",
        jma_intensity="intensity",
        si_value_cm_s="intensity",
        measure_record="record",
        sliding_block="sliding",
        response_spectrum=".signal.oscillator",
        rotated_spectrum=".signal.oscillator",
    )
