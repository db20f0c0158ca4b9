"""A whole record through a soil column."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from yure.errors import InputError
from yure.record import Component, Floats, GroundLevel, Header, Record
from yure.signal.baseline import high_pass_to_rest
from yure.signal.integration import RAW_LOW_CUT_HZ, acceleration
from yure.signal.processing import as_acceleration, with_baseline_corrected
from yure.site.profile import SoilProfile
from yure.site.response.column import (
    SURFACE,
    ColumnMethod,
    ColumnPoint,
    ColumnResponse,
    Complexes,
    PlacedPoint,
    SoilColumn,
)
from yure.site.response.drift import moving_count, without_drift
from yure.site.response.equivalent_linear import blown_up, frequency_response
from yure.site.response.nonlinear import time_response
from yure.site.response.warnings import holds_soil, profile_warnings, response_warnings
from yure.site.response.waves import LinearColumn

DOUBTFUL_GAIN, BLOWN_UP_GAIN = 10, 100  # of a deconvolution


@dataclass(frozen=True, kw_only=True)
class SiteResponse:
    records: tuple[Record, ...]  # one for each output
    components: dict[str, ColumnResponse]  # each horizontal's peaks by depth, and its convergence
    column: SoilColumn
    method: ColumnMethod
    input: Record  # as it was analysed: in gal, and less its mean if it was raw
    input_point: PlacedPoint
    output_points: tuple[PlacedPoint, ...]
    largest_gain: float | None  # of a deconvolution, at any frequency that it kept
    warnings: tuple[str, ...]

    @property
    def record(self) -> Record:
        """The first output."""
        return self.records[0]

    @property
    def boundary_depth_m(self) -> Floats:
        return self.column.boundaries_m[: self.column.reported + 1]

    @property
    def largest_strain(self) -> float:
        return max(float(one.peak_strain.max()) for one in self.components.values())

    @property
    def highest_hz(self) -> float:
        """That the outputs hold."""
        return min(0.5 / self.input.time_step_s, self.method.cut_off_hz if self.largest_gain else np.inf)

    def small_strain_transfer(self, frequency_hz: Floats, output: int = 0) -> Complexes:
        """An output's transform over the input's, in weak motion."""
        soil = self.column.softened(np.zeros((self.column.thickness_m.size, 1)))
        linear = LinearColumn.of(self.column, *soil, self.method.complex_modulus, self.input_point)
        return linear.motions(np.asarray(frequency_hz, dtype=np.float64), [self.output_points[output]])[0]


def site_response(
    record: Record,
    profile: SoilProfile,
    method: ColumnMethod | None = None,
    *,
    input: ColumnPoint | None = None,
    outputs: Sequence[ColumnPoint] = (),
) -> SiteResponse:
    """Carry a motion through level layers of soil, as shear waves that travel vertically.

    Each horizontal is analysed alone, and a vertical is kept as it is. With an output below the input, it is
    a deconvolution. See Schnabel, Lysmer and Seed (1972), SHAKE; and, for `nonlinear`, Iwan (1967).

    Args:
        record: The motion. A raw one loses its mean, and its outputs are high-passed at 0.1 Hz.
        profile: From `soil_profile` or `read_boring_log`.
        method: Equivalent-linear by default.
        input: Where the record is. By default an outcrop at the top of the half-space; but a borehole's
            record, or a within motion that was computed, is at its own depth.
        outputs: Where motions are wanted. By default at the surface or, for an input at the surface, as an
            outcrop at the top of the half-space.

    Returns:
        The output `records`, and for each of the horizontal `components` its peaks by depth.
    """
    method = method or ColumnMethod()
    source, warnings = _source(record, profile, input or ColumnPoint())
    default = SURFACE if source.depth_m else ColumnPoint().placed(profile)
    points = tuple(point.placed(profile) for point in outputs) or (default,)
    column = SoilColumn.cut(profile, (source, *points), method.resolved_hz)
    given, step_s = _levelled(record), record.time_step_s
    responses = {
        one.name: respond(one.samples, step_s, column, source, points, method) for one in given.horizontals
    }
    warnings += profile_warnings(profile, source)
    warnings += response_warnings(record.name, column, responses, method)
    gain = None
    if column.boundary(source) < column.reported:
        gain = max(largest_gain(one, step_s, points, method) for one in responses.values())
    if gain and gain > DOUBTFUL_GAIN:
        warnings.append(
            f"The deconvolution of {record.name} multiplies some frequencies by {gain:.3g}, and any noise or "
            f"error in the profile with them. Lower cut_off_hz from {method.cut_off_hz:g}."
        )
    count = max(moving_count(one.gal, given.sample_count) for one in responses.values())
    records = []
    for row, point in enumerate(points):
        components = [_output(one, responses.get(one.name), row, count, given) for one in given.components]
        records.append(_placed(with_baseline_corrected(given, components), point, profile))
    return SiteResponse(
        records=tuple(records),
        components=responses,
        column=column,
        method=method,
        input=given,
        input_point=source,
        output_points=points,
        largest_gain=gain,
        warnings=tuple(warnings),
    )


def respond(
    gal: Floats,
    step_s: float,
    column: SoilColumn,
    source: PlacedPoint,
    outputs: Sequence[PlacedPoint],
    method: ColumnMethod,
) -> ColumnResponse:
    solve = time_response if method.method == "nonlinear" else frequency_response
    return solve(gal, step_s, column, source, outputs, method)


def largest_gain(
    response: ColumnResponse, step_s: float, points: Sequence[PlacedPoint], method: ColumnMethod
) -> float:
    """Of a deconvolution, which is refused if it has blown up."""
    assert response.transfer
    hz = np.linspace(0, min(method.cut_off_hz, 0.5 / step_s), 512)
    gain = float(np.max([abs(response.transfer(hz, point)) for point in points]))
    if not gain < BLOWN_UP_GAIN:
        raise InputError(blown_up(method))
    return gain


def _source(header: Header, profile: SoilProfile, input: ColumnPoint) -> tuple[PlacedPoint, list[str]]:
    """Where the record is: as the user says, else as it remembers."""
    own_type = header.wave_type or ("within" if header.sensor == "borehole" else None)
    depth_m, warnings = input.depth_m, []
    is_buried = own_type == "within" and input.wave_type != "outcrop" and header.ground_level != "bedrock"
    if depth_m is None and is_buried:
        depth_m = header.station.sensor_depth_m if header.depth_m is None else header.depth_m
        if depth_m is None:
            warnings.append(
                f"The depth of {header.name} is not known, so it was put at the top of the half-space, "
                f"{profile.depth_m:g} m down. Give the input's depth_m."
            )
    source = ColumnPoint(depth_m, input.wave_type or own_type).placed(profile)
    if source.depth_m and own_type not in (None, source.wave_type) and header.depth_m != 0:
        warnings.append(
            f"{header.name} is {'a within' if own_type == 'within' else 'an outcrop'} motion, but the input "
            f"is {source}. Taking one for the other can halve or double the response."
        )
    if header.sensor == "structure":
        warnings.append(f"{header.name} was recorded in a structure, and is no motion of the ground.")
    if source.depth_m and (why := holds_soil(header)):
        warnings.append(
            f"{header.name} {why}, and was put under a soil column, so the ground is counted twice. Use a "
            "motion for bedrock, such as Notification 1461's, or carry this one down first with "
            "input: surface."
        )
    return source, warnings


def _levelled(record: Record) -> Record:
    if not record.horizontals:
        raise InputError(f"Record {record.name} has only a vertical, and a column carries horizontal motion.")
    acceleration(record, record.component_names[0])  # refuses counts
    record = as_acceleration(record)
    if not any(np.ptp(one.samples) for one in record.horizontals):
        raise InputError(f"Record {record.name} is silent.")
    if not record.raw:
        return record
    level = [replace(one, samples=one.samples - one.samples.mean()) for one in record.components]
    return replace(record, components=tuple(level))


def _output(
    one: Component, response: ColumnResponse | None, row: int, count: int, given: Record
) -> Component:
    gal, step_s = np.pad(one.samples, (0, count - one.samples.size)), given.time_step_s
    if response:
        permanent_cm = 0.0 if response.permanent_cm is None else response.permanent_cm[row]
        gal = without_drift(gal, response.gal[row], response.relative_cm[row], step_s, permanent_cm)
    if given.raw:
        return Component(one.name, high_pass_to_rest(gal, step_s, RAW_LOW_CUT_HZ), one.azimuth_deg)
    return replace(one, samples=gal)


def _placed(record: Record, point: PlacedPoint, profile: SoilProfile) -> Record:
    """It remembers where it is, and the ground that it stands on."""
    level: GroundLevel | None = None
    is_buried = point.depth_m > 0 and point.wave_type == "within"
    if point.depth_m > profile.depth_m - 0.005:
        level = "bedrock"
    elif not point.depth_m:
        level = "surface"
    station = replace(record.station, sensor_depth_m=point.depth_m if is_buried else None)
    if point.depth_m:
        station = replace(station, ground_class=None, ground_period_s=None, vs30_m_s=None)
    else:
        period_s, vs30_m_s = profile.ground_period_s, profile.vs30_m_s
        station = replace(
            station, ground_class=profile.ground_class, ground_period_s=period_s, vs30_m_s=vs30_m_s
        )
    return replace(
        record,
        name=f"{record.name} {point}",
        origin="generated",
        amended=False,
        sensor="borehole" if is_buried else "surface",
        station=station,
        ground_level=level,
        wave_type=point.wave_type,
        depth_m=point.depth_m,
    )
