"""A kind that does nothing, or misbehaves on request."""

import os
import signal
import time
from pathlib import Path

import numpy as np

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Parameters, Result, first_records
from yure.kinds.core.references import Records
from yure.record import Component, Record
from yure.signal.random_streams import generator


class Probe(Parameters):
    """For tests."""

    number: int = 0
    samples: int = 0  # make a record this long, from `number`
    records: Records | None = None
    sleep_s: float = 0
    started: str | None = None  # a file that gets the process id of each attempt
    wait_for: str | None = None  # a file whose absence keeps the job running
    fail_unless: str | None = None  # a file whose absence fails it
    take_mb: int = 0
    estimate_mb: int = 0
    die: bool = False
    bug: bool = False


class Probed(Result):
    number: int
    record_id: str | None = None


def run(probe, store):
    if probe.started:
        with Path(probe.started).open("a") as file:
            file.write(f"{os.getpid()}\n")
    if probe.die:
        os.kill(os.getpid(), signal.SIGKILL)
    if probe.bug:
        raise ZeroDivisionError("division by zero")
    if probe.fail_unless and not Path(probe.fail_unless).exists():
        raise InputError("The file is not there.")
    held = np.ones(probe.take_mb * 2**17)
    deadline = time.monotonic() + 300
    while probe.wait_for and not Path(probe.wait_for).exists() and time.monotonic() < deadline:
        time.sleep(0.02)
    if probe.sleep_s:
        time.sleep(probe.sleep_s)
    del held
    if not probe.samples:
        return Outcome(items=[Probed(number=probe.number)])
    noise = Component("h1", generator(probe.number, 0).standard_normal(probe.samples))
    record = Record(name=f"probe {probe.number}", time_step_s=0.01, origin="generated", components=(noise,))
    return Outcome(items=[Probed(number=probe.number, record_id=record.id)], records=[record])


KIND = Kind(
    name="probe",
    title="Probe",
    family="Records",
    parameters=Probe,
    item=Probed,
    run=run,
    figures=first_records,
    makes=("motions",),
    memory_mb=lambda probe, store: probe.estimate_mb,
    columns=("number",),
)
