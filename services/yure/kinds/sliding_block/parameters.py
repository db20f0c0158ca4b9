"""What a `sliding_block` step takes."""

from typing import Annotated

from pydantic import Field

from yure.kinds.core.splitting import OverRecords

_COEFFICIENTS = [0.02, 0.03, 0.05, 0.07, 0.1, 0.13, 0.16, 0.2, 0.25, 0.3, 0.4, 0.5]


class SlidingParameters(OverRecords):
    """How far each motion moves a quay wall or a slope, taken as a rigid block that slides one way."""

    yield_coefficients: Annotated[
        list[Annotated[float, Field(ge=1e-4, le=5)]], Field(min_length=1, max_length=500)
    ] = _COEFFICIENTS
    """Each k_y: the acceleration at which the block starts to slide, over g."""
    allowed_displacement_cm: Annotated[float, Field(ge=0, le=1e4)] | None = None
    """Also find the least k_y that keeps the block within this."""
    facing_azimuth_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    """The way it would slide, clockwise from north. By default each horizontal is tried, both ways."""
