"""Soil columns: the equivalent-linear method beside pyStrata, and the nonlinear column beside OpenSeesPy."""

import ctypes
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from harness import Row, best_times
from yure.record import Component, Record
from yure.signal.pulses import acceleration_of_pulse
from yure.site import ColumnMethod, read_boring_log, site_response
from yure.units import G_GAL

PROFILE = read_boring_log(Path(__file__).parents[2] / "examples/boring-log.csv")
METHOD = ColumnMethod(resolved_hz=28)  # which cuts it into 30 sublayers
STEP_S, SAMPLES = 0.01, 4096


def rock_motion() -> Record:
    """300 gal, with the spectrum of a large earthquake."""
    hz = np.fft.rfftfreq(SAMPLES, STEP_S)
    shape = hz**2 / (hz**2 + 0.04) / (1 + (hz / 0.5) ** 2) / (1 + (hz / 6) ** 4)
    cm = np.fft.irfft(np.fft.rfft(np.random.default_rng(0).standard_normal(SAMPLES)) * shape)
    gal = acceleration_of_pulse(cm * np.sin(np.pi * np.linspace(0, 1, SAMPLES)) ** 4, STEP_S)
    return Record(name="rock", time_step_s=STEP_S, components=(Component("h1", 300 * gal / abs(gal).max()),))


def sublayers(made):
    column = made.column
    return [(PROFILE.layers[i], h) for i, h in zip(column.layer_of, column.thickness_m, strict=False)]


def equivalent_linear() -> Row:
    import pystrata

    record, strains = rock_motion(), np.geomspace(1e-8, 0.1, 3000)
    made = site_response(record, PROFILE, METHOD)

    def soil(layer):
        g_ratio, damping = layer.curve(strains)
        curves = [
            pystrata.site.NonlinearProperty("", strains, values, name)
            for values, name in ((g_ratio, "mod_reduc"), (damping, "damping"))
        ]
        return pystrata.site.SoilType("", layer.density_t_m3 * G_GAL / 100, *curves)

    soils = {layer: soil(layer) for layer in PROFILE.layers}
    pieces = [*sublayers(made), (PROFILE.layers[-1], 0)]
    column = pystrata.site.Profile([pystrata.site.Layer(soils[one], h, one.vs_m_s) for one, h in pieces])
    motion = pystrata.motion.TimeSeriesMotion("", "", STEP_S, record["h1"].samples / G_GAL, fa_length=8192)

    def peer(passes):
        calculator = pystrata.propagation.EquivalentLinearCalculator(0.65, -np.inf, passes, None)
        calculator(motion, column, column.location("outcrop", index=-1))
        return np.array([layer.strain_max for layer in column[:-1]])

    # Its own stopping rule ends too soon, so it gets the fewest passes that bring it within 0.1%.
    converged = peer(100)
    passes = next(n for n in range(5, 100, 3) if abs(peer(n) / converged - 1).max() < 1e-3)
    ours_s, peer_s = best_times(lambda: site_response(record, PROFILE, METHOD), lambda: peer(passes))
    found = made.components["h1"]
    error = abs(found.peak_strain / converged - 1).max()
    return Row(
        work=f"{len(converged)} sublayers under 41 s converged at a strain of {converged.max():.2%}",
        peer="pyStrata",
        ours_s=ours_s,
        peer_s=peer_s,
        target=10,
        agreement=f"strains within {error:.1e}; {found.passes} passes against {passes}",
        accurate=error < 1e-3,
    )


def nonlinear_column() -> Row:
    if wheel := find_spec("openseespylinux"):  # it ships a BLAS that its own loader does not find
        for library in ("libquadmath*", "libgfortran*", "libblas*"):
            for path in Path(wheel.origin).parent.glob(f"lib/{library}"):
                ctypes.CDLL(str(path))
    import openseespy.opensees as ops

    record, method = rock_motion(), ColumnMethod(method="nonlinear", resolved_hz=METHOD.resolved_hz)
    made, theirs = site_response(record, PROFILE, method), []
    pieces, lowest, rock = sublayers(made), 2 * np.pi / PROFILE.ground_period_s, PROFILE.layers[-1]
    base = len(pieces)

    def peer():
        ops.wipe()
        ops.model("basic", "-ndm", 1, "-ndf", 1)
        masses = np.convolve([layer.density_t_m3 * h for layer, h in pieces], [0.5, 0.5])
        for node, mass in enumerate([*masses, 0]):
            ops.node(node, 0.0, "-mass", float(mass))
        ops.fix(base + 1, 1)
        for i, (layer, h) in enumerate(pieces):
            strain = layer.curve.reference_strain * np.logspace(-3, 2, 101)
            stress = layer.density_t_m3 * layer.vs_m_s**2 * strain * layer.curve(strain)[0]
            ops.uniaxialMaterial(
                "MultiLinear", i + 1, *np.column_stack([strain * h, stress]).ravel().tolist()
            )
            ops.element("zeroLength", i + 1, i + 1, i, "-mat", i + 1, "-dir", 1, "-doRayleigh", 1)
        ops.uniaxialMaterial("Viscous", base + 1, rock.density_t_m3 * rock.vs_m_s, 1.0)
        ops.element("zeroLength", base + 1, base + 1, base, "-mat", base + 1, "-dir", 1)
        ops.rayleigh(0.02 * lowest * 5 / 3, 0, 0.02 / (3 * lowest), 0)
        ops.timeSeries("Path", 1, "-dt", STEP_S, "-values", *(record["h1"].samples / 100).tolist())
        ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
        ops.constraints("Plain")
        ops.numberer("Plain")
        ops.system("BandSPD")
        ops.test("NormDispIncr", 1e-10, 30)
        ops.algorithm("Newton")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        with TemporaryDirectory() as folder:
            ops.recorder(
                "Node", "-file", f"{folder}/u", "-dT", STEP_S, "-nodeRange", 0, base, "-dof", 1, "disp"
            )
            assert ops.analyze(20 * (SAMPLES - 1), STEP_S / 20) == 0
            ops.wipe()
            theirs.append(abs(np.diff(np.loadtxt(f"{folder}/u"))).max(axis=0) / made.column.thickness_m)

    ours_s, peer_s = best_times(lambda: site_response(record, PROFILE, method), peer, rounds=2)
    error = abs(made.components["h1"].peak_strain / theirs[0] - 1).max()
    return Row(
        work=f"{base} sublayers of 101 springs under 41 s, in steps of 0.0005 s",
        peer="OpenSeesPy",
        ours_s=ours_s,
        peer_s=peer_s,
        target=50,
        agreement=f"peak strains within {error:.1%}",
        accurate=error < 0.02,
    )


CASES = {"equivalent_linear": equivalent_linear, "nonlinear_column": nonlinear_column}
