"""What a `site_response` step reports."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from yure.kinds.core.kind import MotionItem, Result, motion_fields
from yure.kinds.shared.ranges import rounded
from yure.record import Floats, GroundClass, Record, WaveType
from yure.signal.oscillator import response_spectrum
from yure.site.curves import written_curve
from yure.site.response.borehole import ratio_misfit, surface_ratio
from yure.site.response.column import ColumnResponse
from yure.site.response.equivalent_linear import TOLERANCE
from yure.site.response.record import SiteResponse

ByComponent = dict[str, list[float]]
PERIODS_S = np.geomspace(0.02, 10, 109)
_TRANSFER_HZ, _RATIO_HZ = np.geomspace(0.1, 25, 300), np.geomspace(0.3, 20, 200)


class UsedLayer(Result):
    thickness_m: float | None
    """None for the half-space."""
    vs_m_s: float
    """At small strain."""
    density_t_m3: float
    """As given or assumed."""
    soil: str | None
    """Its type."""
    curve: dict[str, Any]
    """As given or assumed."""


class BoreholeRatio(Result):
    """The surface's smoothed Fourier amplitude over the borehole's."""

    pairs: int
    """How many pairs of records it is the geometric mean of."""
    frequency_hz: list[float]
    """Ascending."""
    recorded: list[float]
    """With the motion that was recorded at the surface."""
    computed: list[float]
    """With the one that the column gives."""
    misfit: float
    """The RMS of ln(computed / recorded) from 0.5 to 10 Hz. A log as it was measured gives 0.5 to 0.8."""


class ColumnItem(MotionItem):
    """One output of one record through one profile."""

    input_record_id: str
    """The motion that went in."""
    station: str | None
    """Its station, or its support."""
    realisation: int | None
    """The number of the random profile, if it is one."""
    method: str
    """How the column was analysed."""
    depth_m: float
    """Of this output."""
    wave_type: WaveType
    """Of this output."""
    input_depth_m: float
    """As used."""
    input_wave_type: WaveType
    """As used."""
    input_pga_gal: dict[str, float]
    """By horizontal component, as are the results by depth. A vertical is kept as it went in."""
    ground_period_s: float
    """T_G, of the layers above engineering bedrock."""
    ground_class: GroundClass
    """From T_G."""
    vs30_m_s: float
    """The mean speed of the top 30 m, by travel time."""
    layers: list[UsedLayer]
    """The profile, with all that was assumed."""
    largest_strain: float
    """In any sublayer and component, as a fraction."""
    largest_strain_depth_m: float
    """Where that is."""
    converged: bool | None
    """For `equivalent_linear`: another pass would change no G or h by 0.01%."""
    passes: int | None
    """The most that a component took."""
    last_change: float | None
    """The largest relative change in G or h that another pass would make."""
    largest_gain: float | None
    """For a deconvolution: the most that it multiplies any frequency by."""
    mid_depth_m: list[float]
    """The middle of each sublayer."""
    peak_strain: ByComponent
    """At each of those, as a fraction."""
    peak_stress_kpa: ByComponent
    """At each."""
    g_ratio: ByComponent
    """G/G₀ at the effective strain; for `nonlinear`, the secant's at the peak."""
    damping: ByComponent | None
    """At the effective strain; None for `nonlinear`."""
    strength_kpa: list[float | None] | None
    """For `nonlinear`: the stress that each sublayer cannot pass."""
    boundary_depth_m: list[float]
    """The top of each sublayer, and the column's base."""
    peak_acceleration_gal: ByComponent
    """The within motion's, at each of those."""
    peak_displacement_from_base_cm: ByComponent
    """At each: what a pile or a shaft must follow."""
    frequency_hz: list[float]
    """Of the transfer functions."""
    transfer: ByComponent | None
    """This output's Fourier amplitude over the input's; None for `nonlinear`."""
    small_strain_transfer: list[float]
    """The same in weak motion."""
    periods_s: list[float]
    """Of the response spectra, which are at 5% damping."""
    psa_gal: ByComponent
    """This output's."""
    input_psa_gal: ByComponent
    """The input's."""
    equivalent_linear_psa_gal: ByComponent | None
    """For `nonlinear` on a profile that is not random: what the equivalent-linear method gives."""
    surface_record_id: str | None = None
    """For a borehole's record: the one that was made at the surface."""
    recorded_pga_gal: dict[str, float] | None = None
    """That record's."""
    borehole: BoreholeRatio | None = None
    """Recorded beside computed."""


class ColumnSummary(Result):
    """The first output of every record and realisation together."""

    motions: int
    """How many horizontal components."""
    periods_s: list[float]
    """Of the amplification."""
    amplification: list[float]
    """The geometric mean of the output's response spectrum over the input's."""
    amplification_sigma_ln: list[float]
    """The standard deviation of its natural logarithm."""
    borehole: BoreholeRatio | None
    """Over all pairs of records from boreholes."""


def spectra_gal(record: Record) -> ByComponent:
    step_s = record.time_step_s
    return {
        one.name: rounded(response_spectrum(one.samples, step_s, PERIODS_S, interpolation="band_limited"))
        for one in record.horizontals
    }


def column_items(made: SiteResponse, compared: SiteResponse | None, **more: Any) -> Iterator[ColumnItem]:
    """`compared` is the same by the equivalent-linear method."""
    profile, responses, boundaries_m = made.column.profile, made.components, made.boundary_depth_m
    first, middles_m = next(iter(responses.values())), (boundaries_m[1:] + boundaries_m[:-1]) / 2

    def each(value: Callable[[ColumnResponse], Any]) -> Any:
        return (
            None if value(first) is None else {name: rounded(value(one)) for name, one in responses.items()}
        )

    strain = np.max([one.peak_strain for one in responses.values()], axis=0)
    change = max((one.change.max() for one in responses.values() if one.change is not None), default=None)
    hz = _TRANSFER_HZ[made.highest_hz >= _TRANSFER_HZ]
    common = {
        "station": made.input.station.code,
        "method": made.method.method,
        "input_depth_m": made.input_point.depth_m,
        "input_wave_type": made.input_point.wave_type,
        "input_pga_gal": peaks_gal(made.input),
        "ground_period_s": profile.ground_period_s,
        "ground_class": profile.ground_class,
        "vs30_m_s": profile.vs30_m_s,
        "layers": [
            UsedLayer(
                thickness_m=_finite(layer.thickness_m),
                vs_m_s=layer.vs_m_s,
                density_t_m3=layer.density_t_m3,
                soil=layer.soil,
                curve=written_curve(layer.curve),
            )
            for layer in profile.layers
        ],
        "largest_strain": strain.max(),
        "largest_strain_depth_m": middles_m[strain.argmax()],
        "converged": None if change is None else bool(change < TOLERANCE),
        "passes": max(one.passes or 0 for one in responses.values()) or None,
        "last_change": change,
        "largest_gain": made.largest_gain,
        "mid_depth_m": rounded(middles_m),
        "peak_strain": each(lambda one: one.peak_strain),
        "peak_stress_kpa": each(lambda one: one.peak_stress_kpa),
        "g_ratio": each(lambda one: one.g_ratio),
        "damping": each(lambda one: one.damping),
        "strength_kpa": None if first.strength_kpa is None else list(map(_finite, first.strength_kpa)),
        "boundary_depth_m": rounded(boundaries_m),
        "peak_acceleration_gal": each(lambda one: one.peak_acceleration_gal),
        "peak_displacement_from_base_cm": each(lambda one: one.peak_displacement_cm),
        "frequency_hz": rounded(hz),
        "periods_s": rounded(PERIODS_S),
        "input_psa_gal": spectra_gal(made.input),
    }
    for row, (record, point) in enumerate(zip(made.records, made.output_points, strict=True)):
        transfer = {
            name: rounded(abs(one.transfer(hz, point))) for name, one in responses.items() if one.transfer
        }
        yield ColumnItem(
            **motion_fields(record) | common | more,
            depth_m=point.depth_m,
            wave_type=point.wave_type,
            transfer=transfer or None,
            small_strain_transfer=rounded(abs(made.small_strain_transfer(hz, row))),
            psa_gal=spectra_gal(record),
            equivalent_linear_psa_gal=spectra_gal(compared.records[row]) if compared else None,
        )


def with_recorded(item: ColumnItem, recorded: Record, computed: Record, borehole: Record) -> ColumnItem:
    hz = _RATIO_HZ[0.5 / max(recorded.time_step_s, borehole.time_step_s) >= _RATIO_HZ]
    ratio = _ratio(1, hz, surface_ratio(recorded, borehole, hz), surface_ratio(computed, borehole, hz))
    fields = {"surface_record_id": recorded.id, "recorded_pga_gal": peaks_gal(recorded), "borehole": ratio}
    return item.model_copy(update=fields)


def peaks_gal(record: Record) -> dict[str, float]:
    return {
        one.name: float(abs(one.samples - one.samples.mean() * record.raw).max())
        for one in record.horizontals
    }


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _ratio(pairs: int, hz: Floats, recorded: Floats, computed: Floats) -> BoreholeRatio:
    return BoreholeRatio(
        pairs=pairs,
        frequency_hz=rounded(hz),
        recorded=rounded(recorded),
        computed=rounded(computed),
        misfit=ratio_misfit(hz, recorded, computed),
    )


def summarise(items: list[ColumnItem]) -> ColumnSummary:
    """Of the outputs of one record through one profile."""
    first = items[0]
    moving = [name for name, gal in first.input_psa_gal.items() if min(gal) > 0]
    logs = np.log([np.divide(first.psa_gal[name], first.input_psa_gal[name]) for name in moving])
    return ColumnSummary(
        motions=len(moving),
        periods_s=first.periods_s,
        amplification=np.exp(logs.mean(axis=0)).tolist(),
        amplification_sigma_ln=logs.std(axis=0).tolist(),
        borehole=next((item.borehole for item in items if item.borehole), None),
    )


def combine(parts: list[ColumnSummary]) -> ColumnSummary:
    counts, logs = [part.motions for part in parts], np.log([part.amplification for part in parts])
    mean = np.average(logs, axis=0, weights=counts)
    squares = (logs - mean) ** 2 + np.square([part.amplification_sigma_ln for part in parts])
    borehole = None
    if ratios := [part.borehole for part in parts if part.borehole]:
        hz, pairs = (
            np.array(min((one.frequency_hz for one in ratios), key=len)),
            [one.pairs for one in ratios],
        )
        both = np.log([[one.recorded[: hz.size], one.computed[: hz.size]] for one in ratios])
        borehole = _ratio(sum(pairs), hz, *np.exp(np.average(both, axis=0, weights=pairs)))
    return ColumnSummary(
        motions=sum(counts),
        periods_s=parts[0].periods_s,
        amplification=np.exp(mean).tolist(),
        amplification_sigma_ln=np.sqrt(np.average(squares, axis=0, weights=counts)).tolist(),
        borehole=borehole,
    )
