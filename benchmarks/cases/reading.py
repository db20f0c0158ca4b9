"""Reading K-NET ASCII, beside ObsPy."""

import io

import numpy as np

from harness import Row, best_times
from yure.formats.input_file import InputFile
from yure.formats.readers.table import format_of
from yure.formats.writers.knet import knet_files
from yure.record import Component, Record, Station


def read_knet() -> Row:
    import obspy

    times = 0.01 * np.arange(30_000)
    gal = 10 + 300 * np.random.default_rng(1).normal(size=times.size) * np.exp(-abs(times - 60) / 30)
    record = Record(
        name="SYN001",
        time_step_s=0.01,
        raw=True,
        station=Station(code="SYN001"),
        components=(Component("ns", gal),),
    )
    [(name, content)] = knet_files(record)

    def ours():
        """Finds the format, parses, calibrates, removes the mean and checks the header's peak."""
        source = InputFile(name, io.BytesIO(content))
        return format_of(source).read(source)[0].samples

    def peer():
        """Is told the format, and only parses."""
        return obspy.read(io.BytesIO(content), format="KNET")[0]

    ours_s, peer_s = best_times(ours, peer, rounds=50)
    theirs = 100 * peer().stats.calib * peer().data
    difference = abs(ours() - (theirs - theirs.mean())).max()
    return Row(
        work="a K-NET file of 300 s at 100 Hz",
        peer="ObsPy",
        ours_s=ours_s,
        peer_s=peer_s,
        target=5,
        agreement=f"samples differ by {difference:.1e} gal at most",
        accurate=difference < 1e-9,
    )


CASES = {"read_knet": read_knet}
