"""Soil columns: the equivalent-linear method beside pyStrata, and the nonlinear column beside OpenSeesPy."""

import ctypes
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from harness import DATA, Row, best_times
from support.columns import case, case_record, rock_motion
from yure.site import ColumnMethod, site_response, soil_profile
from yure.units import G_GAL


def reference_case(name: str):
    """Its profile and record; without the real records, noise of the same length and peak."""
    given = case(name)["input"]
    written, profile = given["record"], soil_profile(given["profile"])
    if DATA.is_dir():
        return profile, case_record(written), name
    seconds = written["samples"] * written["dt_s"]
    return profile, rock_motion(written["pga_gal"], 0, seconds, written["dt_s"]), f"{name}, under noise"


def sublayers(profile, column):
    return [(profile.layers[i], h) for i, h in zip(column.layer_of, column.thickness_m, strict=False)]


def equivalent_linear() -> Row:
    import pystrata

    (profile, record, what), strains = reference_case("eql-soft"), np.geomspace(1e-8, 0.1, 3000)
    made = site_response(record, profile)

    def soil(layer):
        g_ratio, damping = layer.curve(strains)
        curves = [
            pystrata.site.NonlinearProperty("", strains, values, name)
            for values, name in ((g_ratio, "mod_reduc"), (damping, "damping"))
        ]
        return pystrata.site.SoilType("", layer.density_t_m3 * G_GAL / 100, *curves)

    soils = {layer: soil(layer) for layer in profile.layers}
    pieces = [*sublayers(profile, made.column), (profile.layers[-1], 0)]
    column = pystrata.site.Profile([pystrata.site.Layer(soils[one], h, one.vs_m_s) for one, h in pieces])
    gal = record["h1"].samples
    motion = pystrata.motion.TimeSeriesMotion("", "", record.time_step_s, gal / G_GAL, fa_length=8192)

    def peer(**stopping):
        calculator = pystrata.propagation.EquivalentLinearCalculator(0.65, strain_limit=None, **stopping)
        calculator(motion, column, column.location("outcrop", index=-1))
        return np.array([layer.strain_max for layer in column[:-1]])

    # It is timed with its own stopping rule, although that ends before the strains have converged.
    ours_s, peer_s = best_times(lambda: site_response(record, profile), peer)
    converged = peer(tolerance=-np.inf, max_iterations=100)
    error, peer_error = (abs(x / converged - 1).max() for x in (made.components["h1"].peak_strain, peer()))
    return Row(
        work=f"{what}: {len(converged)} sublayers, to convergence",
        peer="pyStrata (with its own early stop)",
        ours_s=ours_s,
        peer_s=peer_s,
        target=10,
        agreement=f"strains against 100 of the peer's passes: ours {error:.3%}, the peer {peer_error:.1%}",
        accurate=error < 1e-3,
    )


def nonlinear_column() -> Row:
    if wheel := find_spec("openseespylinux"):  # it ships a BLAS that its own loader does not find
        for library in ("libquadmath*", "libgfortran*", "libblas*"):
            for path in Path(wheel.origin).parent.glob(f"lib/{library}"):
                ctypes.CDLL(str(path))
    import openseespy.opensees as ops

    (profile, record, what), method = reference_case("nonlinear-soft-kobe"), ColumnMethod(method="nonlinear")
    step_s = record.time_step_s
    made, theirs = site_response(record, profile, method), []
    pieces, lowest, rock = (
        sublayers(profile, made.column),
        2 * np.pi / profile.ground_period_s,
        profile.layers[-1],
    )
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
        ops.timeSeries("Path", 1, "-dt", step_s, "-values", *(record["h1"].samples / 100).tolist())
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
                "Node", "-file", f"{folder}/u", "-dT", step_s, "-nodeRange", 0, base, "-dof", 1, "disp"
            )
            assert ops.analyze(20 * (record.sample_count - 1), step_s / 20) == 0
            ops.wipe()
            theirs.append(abs(np.diff(np.loadtxt(f"{folder}/u"))).max(axis=0) / made.column.thickness_m)

    ours_s, peer_s = best_times(lambda: site_response(record, profile, method), peer, rounds=2)
    error = abs(made.components["h1"].peak_strain / theirs[0] - 1).max()
    return Row(
        work=f"{what}: {base} sublayers of 101 springs, in steps of 0.0005 s",
        peer="OpenSeesPy",
        ours_s=ours_s,
        peer_s=peer_s,
        target=50,
        agreement=f"peak strains within {error:.1%}",
        accurate=error < 0.02,
    )


CASES = {"site_response": equivalent_linear, "nonlinear_column": nonlinear_column}
