"""The fault model, multi-point fields and the autoregression."""

from pathlib import Path

import numpy as np

from harness import Row, best_times
from yure.broadband import Fault, Site, fault_motion
from yure.broadband.cells import Cells
from yure.kinds.shared.fault_and_sites import M8_FAULT
from yure.multipoint import CloughPenzien, HarichandranVanmarcke, SpectralSampler, WaveField
from yure.multipoint.autoregression import run_autoregression
from yure.record import Record
from yure.signal.integration import motion
from yure.signal.random_streams import generator

FINE_FAULT = Path(__file__).parents[2] / "tests/library/reference/m8-haskell-waveforms.csv"
SUPPORTS, SAMPLES, STEP_S, SPACING_M = 50, 8192, 0.01, 20.0
SPECTRUM = CloughPenzien(2.5)  # it has power up to the Nyquist frequency, so no frequency is skipped
HZ = np.fft.rfftfreq(SAMPLES, STEP_S)


def fault() -> Row:
    from pyrocko import ahfullgreen, moment_tensor

    source, site, count, step_s = Fault(**M8_FAULT), Site(100, 225), 2400, 0.05
    cells = Cells(np.linspace(-50, 50, 101), np.linspace(-25, 25, 51))

    def ours(cells=cells):
        components = fault_motion(source, site, count, step_s, _cells=cells).components
        record = Record(name="site", time_step_s=step_s, components=components)
        return np.array([motion(record, name).displacement_cm for name in record.component_names])

    def peer():
        density = 2700.0
        moment = density * 3500**2 * source.slip_m * 1e6  # of one cell
        m6 = moment_tensor.MomentTensor(strike=270, dip=30, rake=90, scalar_moment=moment).m6()
        metres = np.zeros((3, count))
        along_km, up_km, _ = next(cells.chunks())
        places_km = np.column_stack([along_km, up_km]) @ source.axes[:2] + [0, 0, source.centre_depth_km]
        for place_km, broken_s in zip(places_km, source.rupture_time_s(along_km, up_km), strict=True):
            path_m = 1000 * (site.position_km - place_km)
            medium = 6000, 3500, density, 1e9, 1e9
            ahfullgreen.add_seismogram(
                *medium, path_m, [0, 0, 0], m6, "displacement", step_s, -broken_s, *metres
            )
        # The peer's running sum and this running mean are each half a sample early, so delay by one.
        rise = np.r_[0, np.full(round(source.rise_time_s / step_s), step_s / source.rise_time_s)]
        return np.array([100 * np.convolve(row, rise)[:count] for row in metres]) * [[1], [1], [-1]]

    [peer_s] = best_times(peer, rounds=2)
    [ours_s] = best_times(ours, rounds=30)
    found, theirs = ours(), peer()
    table = np.genfromtxt(FINE_FAULT, delimiter=",", names=True)
    fine = 100 * np.array([table[f"r100_az225_{axis}_m"] for axis in ("north", "east", "up")])[:, :480]
    error, peer_error = (abs(cm[:, ::5] - fine).max() / abs(fine).max() for cm in (found, theirs))
    return Row(
        work="The M8 fault at 100 km, 5,000 cells of 1 km, 120 s at 20 Hz",
        peer="Pyrocko ahfullgreen",
        ours_s=ours_s,
        peer_s=peer_s,
        target=500,
        agreement=f"errors against 400 m cells: ours {error:.2%} of the peak, and the peer {peer_error:.2%}",
        accurate=error <= peer_error,
    )


def _ours(realisations, velocity_m_s):
    positions = [(SPACING_M * i, 0) for i in range(SUPPORTS)]
    wave = {"apparent_velocity_m_s": velocity_m_s, "propagation_azimuth_deg": 90}
    field = WaveField(positions_m=positions, coherency=HarichandranVanmarcke(), **wave)
    sampler = SpectralSampler(field, [SPECTRUM] * SUPPORTS, SAMPLES, STEP_S)
    return [sampler.draw(generator(1, k)).steady().acceleration_gal for k in range(realisations)]


def _coherency_error(realisations, velocity_m_s, wanted):
    """The RMS error of the coherency between neighbours, in bands of 1 Hz from 1 to 10 Hz."""
    first, last = np.searchsorted(HZ, [1, 10])
    hz, cross, power = HZ[first:last], 0, 0
    for rows in realisations:
        transforms = np.fft.rfft(rows)[:, first:last]
        cross += (transforms[1:] * transforms[:-1].conj()).mean(axis=0)
        power += (abs(transforms) ** 2).mean(axis=0)
    excess = (cross * np.exp(2j * np.pi * hz * SPACING_M / velocity_m_s)).real - power * wanted(hz)
    bands = np.array_split(np.column_stack([excess, power]), 9)
    return float(np.sqrt(np.mean([np.divide(*band.sum(axis=0)) ** 2 for band in bands])))


def _target(hz):
    return HarichandranVanmarcke()(SPACING_M, hz)


def field() -> Row:
    from pyconturb import gen_spat_grid, gen_turb

    points = gen_spat_grid(SPACING_M * np.arange(SUPPORTS), 100, comps=[0])
    wind_m_s, length_m = 5000.0, 340.2  # so that neighbours are about as coherent as ours

    def peer():
        options = {"nf_chunk": 256, "seed": 1, "u_ref": wind_m_s, "l_c": length_m}
        return gen_turb(points, T=SAMPLES * STEP_S, nt=SAMPLES, **options).to_numpy().T

    ours_s, peer_s = best_times(lambda: _ours(1, 1000), peer)
    error = _coherency_error(_ours(1, 1000), 1000, _target)
    theirs = _coherency_error(
        [peer()], np.inf, lambda hz: np.exp(-12 * SPACING_M * np.hypot(hz / wind_m_s, 0.12 / length_m))
    )
    return Row(
        work="50 supports by 8,192 samples, spectral method",
        peer="pyconturb",
        ours_s=ours_s,
        peer_s=peer_s,
        target=3,
        agreement=f"each misses its own model's coherency by {error:.4f} (ours) and {theirs:.4f} RMS",
        accurate=error < 0.02,  # one realisation scatters by about 0.005
    )


def _batched_numpy(realisations, velocity_m_s):
    """UQpy's algorithm: an SVD of each complex cross-spectral matrix, random phases, and a complex FFT."""
    hz, apart_m = HZ[:-1, None, None], SPACING_M * np.subtract.outer(*[np.arange(SUPPORTS)] * 2)
    passage = np.exp(2j * np.pi * hz * apart_m / velocity_m_s)
    vectors, values, _ = np.linalg.svd(SPECTRUM(hz) * HarichandranVanmarcke()(abs(apart_m), hz) * passage)
    phases = np.random.default_rng(1).uniform(0, 2 * np.pi, (realisations, hz.size, SUPPORTS))
    factors = vectors * np.sqrt(2 * HZ[1] * values)[:, None, :]
    coefficients = np.einsum("fij,rfj->rfi", factors, np.exp(1j * phases))
    return np.fft.fft(coefficients, SAMPLES, axis=1).real.transpose(0, 2, 1)


def field_ensemble() -> Row:
    made = {}

    def judged(make):
        def work():
            made[make] = make(100, 1000)[:20]

        return work

    ours_s, peer_s = best_times(judged(_ours), judged(_batched_numpy), rounds=3)
    error, theirs = (_coherency_error(rows, 1000, _target) for rows in made.values())
    ratio = np.std(made[_ours]) / np.std(made[_batched_numpy])
    return Row(
        work="50 supports by 8,192 samples, 100 realisations",
        peer="UQpy's algorithm in batched NumPy",
        ours_s=ours_s,
        peer_s=peer_s,
        target=8,
        agreement=f"coherency errors {error:.4f} (ours) and {theirs:.4f}; ratio of RMS motions {ratio:.3f}",
        accurate=error < 0.005 and abs(ratio - 1) < 0.02,
    )


def autoregression() -> Row:
    from statsmodels.tsa.vector_ar.var_model import VARProcess

    order = 20
    coefficients = np.random.default_rng(0).normal(
        0, 0.5 / np.sqrt(order * SUPPORTS), (order, SUPPORTS, SUPPORTS)
    )
    covariance = 0.7 ** abs(np.subtract.outer(*[np.arange(SUPPORTS)] * 2))
    process = VARProcess(coefficients, None, covariance)

    def ours():
        noise = generator(1, 0).standard_normal((SAMPLES, SUPPORTS)) @ np.linalg.cholesky(covariance).T
        return run_autoregression(coefficients, noise)

    def peer():
        return process.simulate_var(SAMPLES)

    ours_s, peer_s = best_times(ours, peer)
    # The peer draws its own noise: take that out of its series, and run ours on it.
    theirs = peer()
    padded = np.vstack([np.zeros((order, SUPPORTS)), theirs])
    noise = theirs - sum(padded[order - k : -k] @ coefficients[k - 1].T for k in range(1, order + 1))
    difference = abs(run_autoregression(coefficients, noise) - theirs).max()
    mismatch = abs(np.cov(noise.T) - covariance).max()
    return Row(
        work="50 series at order 20 for 8,192 steps",
        peer="statsmodels VARProcess",
        ours_s=ours_s,
        peer_s=peer_s,
        target=5,
        agreement=f"on the peer's noise, the series differ by {difference:.0e}",
        accurate=difference < 1e-9 and mismatch < 0.1,
    )


CASES = {"fault": fault, "field": field, "field_ensemble": field_ensemble, "autoregression": autoregression}
