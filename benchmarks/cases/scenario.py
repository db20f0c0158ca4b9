"""Published ground-motion models, and the finite-fault sum. Each peer is the same equation in plain NumPy."""

import numpy as np

from harness import Row, best_times
from yure.attenuation import MORIKAWA_FUJIWARA_2013
from yure.attenuation.published.model import coefficient_table
from yure.attenuation.yardstick import PERIODS_S
from yure.finite_fault import Rupture, Site, finite_fault_motion, recipe_source
from yure.finite_fault.rupture import loss_per_km, spreading_cm_s


def published_model():
    random, periods_s = np.random.default_rng(1), [0.05, *PERIODS_S]
    km, vs30 = random.uniform(1, 200, 100_000), random.uniform(150, 900, 100_000)
    scenario = {"magnitude": 7, "distance_km": km, "vs30_m_s": vs30, "earthquake_type": "crustal"}
    rows = [coefficient_table(MORIKAWA_FUJIWARA_2013.name)[f"{period_s:g}"] for period_s in periods_s]

    def ours():
        return MORIKAWA_FUJIWARA_2013.predict(scenario, periods_s=periods_s).median

    def plain(c):
        level = c["a"] * 81 + c["b_crustal"] * km + c["c_crustal"] - np.log10(km + c["d"] * 10**3.5)
        return 10 ** (level + c["ps"] * np.log10(np.minimum(vs30, c["vs_max_m_s"]) / 350))

    ours_s, peer_s = best_times(ours, lambda: list(map(plain, rows)))
    error = abs(ours() / list(map(plain, rows)) - 1).max()
    return Row(
        work="Morikawa and Fujiwara, 100,000 sites at 13 periods; ours checks its input and gives the band "
        "too",
        peer="the bare median in NumPy",
        ours_s=ours_s,
        peer_s=peer_s,
        target=None,
        agreement=f"within {error:.0e}",
        accurate=error < 1e-10,
    )


def finite_fault():
    rupture, site = Rupture(recipe_source(7), fill_spectrum=False), Site(30, 60)
    count, medium = finite_fault_motion(rupture, site).record.sample_count, rupture.source.medium
    hz = np.fft.rfftfreq(count, 0.01)

    def plain():
        total = 0
        for patch in rupture.patches:
            km = patch.distances_km(site.position_km)[:, None]
            arrival_s = patch.times_s[:, None] + km / medium.vs_km_s
            cells = np.exp(-loss_per_km(hz, medium) * km - 2j * np.pi * hz * arrival_s) / km
            total = total + spreading_cm_s(medium) * patch.cell_spectrum(hz) * cells.sum(axis=0)
        return total

    ours_s, peer_s = best_times(lambda: finite_fault_motion(rupture, site), plain)
    summed = rupture.displacement_spectrum(site.position_km, hz.size, hz[1])
    error = np.linalg.norm(hz**2 * (summed - plain())) / np.linalg.norm(hz**2 * plain())
    return Row(
        work=f"M 7 at one site, two components of {count:,} samples; the peer makes only the spectrum",
        peer="the sum over cells in NumPy",
        ours_s=ours_s,
        peer_s=peer_s,
        target=3,
        agreement=f"spectra of acceleration within {error:.1e}",
        accurate=error < 2e-3,
    )


CASES = {"published_model": published_model, "finite_fault": finite_fault}
