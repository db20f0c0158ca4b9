"""The permanent offset on the surface of a half-space: Okada's (1985) point source, summed over the fault."""

import numpy as np

from yure.broadband.cells import Cells
from yure.record import Floats
from yure.source.fault import Fault, Site


def half_space_offset_cm(fault: Fault, site: Site) -> Floats:
    """The permanent displacement north, east and up, in cm, on the surface of an elastic half-space.

    Okada's (1985) point source, summed over the fault. Unlike an infinite medium, it has a free surface.

    Args:
        fault: The source.
        site: From the point above the fault's centre.
    """
    (cos_dip, cos_rake), (sin_dip, sin_rake) = (
        turn(np.radians([fault.dip_deg, fault.rake_deg])) for turn in (np.cos, np.sin)
    )
    strike = fault.axes[0]
    axes = np.array([strike, [strike[1], -strike[0], 0], [0, 0, 1]])  # Okada's x, y and z, with z up
    site_x, site_y, _ = axes @ site.position_km
    stiffness = fault.vs_km_s**2 / (fault.vp_km_s**2 - fault.vs_km_s**2)  # μ / (λ + μ)
    total = np.zeros(3)
    for along_km, up_km, area_km2 in Cells.seen_from(fault, site, np.inf).chunks():
        x, y, d = site_x - along_km, site_y - up_km * cos_dip, fault.centre_depth_km - up_km * sin_dip
        r = np.sqrt(x**2 + y**2 + d**2)
        p, q = y * cos_dip + d * sin_dip, y * sin_dip - d * cos_dip
        square, cube = (2 * r + d) / (r**3 * (r + d) ** 2), (3 * r + d) / (r * (r + d)) ** 3
        i1, i2 = y * (1 / (r * (r + d) ** 2) - x**2 * cube), x * (1 / (r * (r + d) ** 2) - y**2 * cube)
        i3, i4, i5 = x / r**3 - i2, -x * y * square, 1 / (r * (r + d)) - x**2 * square
        direct = 3 * q / r**5 * np.array([x, y, d])
        strike_slip = direct * x + stiffness * sin_dip * np.array([i1, i2, i4])
        dip_slip = direct * p - stiffness * sin_dip * cos_dip * np.array([i3, i1, i5])
        total += (cos_rake * strike_slip + sin_rake * dip_slip) @ area_km2
    return -100 * fault.slip_m / (2 * np.pi) * total @ axes
