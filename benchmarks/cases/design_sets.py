"""The constant-ductility spectrum, and choosing from a large flatfile."""

from dataclasses import replace

import numpy as np

from cases.spectra import earthquake, worst
from harness import DATA, Row, best_times
from yure.formats import read
from yure.matching import tabulated
from yure.measures import inelastic_spectrum
from yure.record import Component, Record
from yure.selection import SelectionCriteria, select_rows
from yure.table import Table
from yure.targets import conditional_mean


def ductility_spectrum() -> Row:
    import gmspy

    if DATA.is_dir():
        [record], what = (
            read(DATA / "other-formats/plain-text/Elcentro.dat", unit="g", raw=False),
            "El Centro",
        )
    else:
        record = Record(name="", time_step_s=0.02, components=(Component("h1", earthquake(1, 3118)[::2]),))
        what = "31 s of noise"
    [component], periods_s = record.components, np.linspace(0.1, 5, 50)
    # At the record's own step the peer is up to 21% off.
    fine = np.interp(np.arange(0, record.times_s[-1], 0.002), record.times_s, component.samples)

    def ours():
        return inelastic_spectrum(record, component.name, periods_s, ductility=4)

    def peer():
        return gmspy.const_duct_spec(0.002, fine, periods_s, harden_ratio=0, mu=4)

    ours_s, peer_s = best_times(ours, peer)
    theirs = peer()[:, 3] * (2 * np.pi / periods_s) ** 2 / 980.665
    errors = abs(ours().yield_coefficient / theirs - 1)
    return Row(
        work=f"{what}, 50 periods, ductility 4, elastoplastic",
        peer="gmspy at 0.002 s",
        ours_s=ours_s,
        peer_s=peer_s,
        target=5,
        agreement=f"strengths differ by {np.median(errors):.2%} in the median and {errors.max():.2%} at most",
        accurate=np.median(errors) < 0.003 and worst(ours().ductility, 4) < 1e-3,
    )


def select_flatfile() -> Row:
    random, periods_s = np.random.default_rng(1), np.geomspace(0.01, 10, 22).round(3)
    shape = np.minimum(1, 0.5 / periods_s)
    logs = 0.2 * random.normal(size=(20_000, 22)).cumsum(axis=1) + random.normal(size=(20_000, 1))
    columns = {
        f"T{t:.3f}S": values.tolist()
        for t, values in zip(periods_s, (0.5 * shape * np.exp(logs)).T, strict=True)
    }
    table = Table(
        name="rows", columns=columns | {"event": random.integers(0, 600, 20_000).astype(float).tolist()}
    )
    median = replace(tabulated(periods_s, 400 * shape), sigma_ln=lambda t: np.full(t.size, 0.7))
    target, criteria = (
        conditional_mean(median, 1, epsilon=1),
        SelectionCriteria(count=11, most_from_one_event=2),
    )
    [ours_s] = best_times(lambda: select_rows(table, target, criteria))
    found = select_rows(table, target, criteria)
    cost = np.mean(
        np.log(found.mean_gal / found.target_gal) ** 2 + 2 * (found.sigma_ln - found.target_sigma_ln) ** 2
    )
    return Row(
        work="11 of 20,000 rows, to a conditional mean spectrum and its scatter",
        peer="one second",
        ours_s=ours_s,
        peer_s=1,
        target=1,
        agreement=f"J is {cost:.2g}",
        accurate=cost < 0.005,
    )


CASES = {"ductility_spectrum": ductility_spectrum, "select_flatfile": select_flatfile}
