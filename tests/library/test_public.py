"""The library's public names, as public.txt pins them. After a release its lines may only be added to."""

import inspect
import re
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import get_args, get_type_hints

import numpy as np
import pytest

import yure
from support.data import ROOT
from yure import attenuation, broadband, matching, phase, site
from yure.errors import InputError
from yure.formats import read_table
from yure.kinds.shared.fault_and_sites import M8_FAULT
from yure.record import Component, Record

LINES = [
    line
    for line in Path(__file__).with_name("public.txt").read_text().splitlines()
    if line and not line.startswith("#")
]


def parted(line):
    """The module that a line is about, and the path of names within it."""
    names = line.partition(" ")[0].split(".")
    depth = 1 if names[1] in yure.__all__ else 2
    return ".".join(names[:depth]), names[depth:]


MODULES = sorted({parted(line)[0] for line in LINES})


def signature(thing):
    """Names, order and defaults. A long default, such as a table, is pinned by its method's own tests."""
    shown = []
    for name, parameter in inspect.signature(thing).parameters.items():
        if name != "self" and not name.startswith("_"):
            long = len(repr(parameter.default)) > 40 or inspect.isfunction(parameter.default)
            default = ... if long else parameter.default
            shown.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(shown)).replace("Ellipsis", "...")


def member(owner, name):
    """A method, or the type of what an attribute holds."""
    found = getattr(owner, name, None)
    if isinstance(found, property | cached_property):
        return returned(found.fget if isinstance(found, property) else found.func)
    return found if inspect.isroutine(found) else element(get_type_hints(owner)[name])


def returned(function):
    return element(get_type_hints(function)["return"])


def element(hint):
    """Of an optional value or a collection."""
    while inner := [each for each in get_args(hint) if each not in (type(None), ...)]:
        hint = inner[-1]
    return hint


def resolved(path):
    module, (first, *rest) = parted(path)
    thing = getattr(import_module(module), first.removesuffix("()"))
    for before, name in zip([first, *rest], [*rest, None], strict=True):
        thing = returned(thing) if before.endswith("()") else thing
        thing = member(thing, name.removesuffix("()")) if name else thing
    return thing


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.split(" ")[0])
def test_a_public_name_is_as_pinned(line):
    path, _, rest = line.partition(" ")
    thing = resolved(path)
    if rest.startswith("("):
        assert signature(thing) == rest
    else:
        assert all(member(thing, name) for name in re.findall(r"\w+", rest)) and thing is not None


@pytest.mark.parametrize("name", MODULES)
def test_only_what_is_pinned_is_exported_and_in_the_manual(name):
    pinned = {names[0].removesuffix("()") for module, names in map(parted, LINES) if module == name}
    module = import_module(name)
    if hasattr(module, "__path__"):
        assert set(module.__all__) == pinned
    row = re.search(rf"^\| `{name}` \|(.*?)\|", (ROOT / "docs/library.md").read_text(), re.M)
    assert set(re.findall(r"`(\w+)`", row[1])) == pinned


NOISE = np.random.default_rng(0).normal(size=(3, 9000))
RECORD = Record(name="R", time_step_s=0.01, components=tuple(map(Component, ("ns", "ew", "ud"), NOISE)))


@pytest.mark.parametrize(
    "call",
    [
        lambda: attenuation.fit_relation(attenuation.observe_records([RECORD]), method="REML"),
        lambda: attenuation.Measure(name="PGV"),
        lambda: attenuation.Measure(direction="up"),
        lambda: attenuation.Measure(component="RotD50"),
        lambda: site.earthquake_hv(RECORD, [1, 2], horizontals="geometric"),
        lambda: site.microtremor_hv(RECORD, [1, 2], smoothed="Power"),
        lambda: phase.fit_delays([], frequency_term="M"),
        lambda: broadband.Donor(RECORD, "medium", 0.01),
        lambda: matching.tabulated([1, 2], [1, 1], response="sv"),
    ],
)
def test_a_misspelt_option_does_not_pass_for_another(call):
    with pytest.raises(InputError, match="is one of"):
        call()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: attenuation.observe_table([], {"magnitud": "Mw"}, "gal"), "no key 'magnitud'"),
        (lambda: phase.fit_delays([], fixed={"b": 1}), "no coefficient 'b'"),
        (lambda: site.earthquake_hv(RECORD, [2, 1]), "ascend"),
        (lambda: broadband.Site(-5, 0), "distance of 0 or more"),
        (lambda: broadband.Fault(**M8_FAULT, first_corner="Top"), "is one of"),
        (lambda: broadband.Fault(**M8_FAULT | {"rupture_speed_dip_km_s": -3}), "above zero"),
    ],
)
def test_what_a_batch_would_refuse_the_library_refuses(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_table_is_read_from_a_path_and_its_doubts_are_warnings(tmp_path):
    (tmp_path / "a.csv").write_text("mag,pga\n6,120\n7,-999\nTotal,120\n")
    with pytest.warns(UserWarning, match="Left out .* line 4"):
        assert read_table(tmp_path / "a.csv").columns == {"mag": [6, 7], "pga": [120, None]}
