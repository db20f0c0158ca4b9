"""Support motions for OpenSees: three series for each component, and Python and Tcl that load them."""

from collections.abc import Iterator, Sequence
from importlib.resources import files

from yure.errors import InputError
from yure.formats.writers.file_names import DistinctNames, safe_name
from yure.formats.writers.printing import fortran_lines
from yure.record import Record
from yure.signal.integration import usable_motion


def export_opensees(records: Sequence[Record]) -> Iterator[tuple[str, bytes]]:
    """Names and contents of the files that impose motions on the supports of an OpenSees model.

    Each component has its displacement, velocity and acceleration, in metres and seconds.
    `support_motions.py` and `support_motions.tcl` load them into a MultipleSupport pattern.

    Args:
        records: One for each support, which its station's code names. A raw one is high-passed first.
    """
    codes, titles = [], []
    for record in records:  # never all held at once: the sequence may load them as it goes
        if record.quantity == "counts":
            raise InputError(f"Record {record.name} is in uncalibrated counts. Import it with its unit.")
        codes.append(record.station.code or record.name)
        titles.append(record.name)
    return _files(records, codes if len(set(codes)) == len(codes) else list(map(DistinctNames().new, titles)))


opensees_files = export_opensees


def _files(records: Sequence[Record], names: list[str]) -> Iterator[tuple[str, bytes]]:
    python, tcl = [], []
    for record, name, stem in zip(records, names, _stems(names), strict=True):
        at_rest = True
        for component in record.component_names:
            motion = usable_motion(record, component)
            series = {
                "accel": motion.acceleration_gal,
                "vel": motion.velocity_cm_s,
                "disp": motion.displacement_cm,
            }
            for quantity, values in series.items():
                yield f"{stem}_{component}_{quantity}.txt", fortran_lines(values / 100, 1)
            at_rest &= all(abs(series[key][0]) <= 0.01 * abs(series[key]).max() for key in ("vel", "disp"))
        notes = ["raw, so high-passed"] * record.raw + ["does not start at rest"] * (not at_rest)
        notes += ["recorded in a structure, not on the ground"] * (record.sensor == "structure")
        step, count, components = record.time_step_s, record.sample_count, record.component_names
        note = f"  # {'; '.join(notes)}" if notes else ""
        python.append(f"    {name!a}: ({stem!r}, {step!r}, {count}, {list(components)}),{note}")
        entry = f"{{{stem} {step!r} {count} {{{' '.join(components)}}}}}"
        tcl.append(f"dict set yureSupports {_tcl_word(name)} {entry}{note and ' ;' + note.lstrip()}")
    for suffix, lines in (("py", python), ("tcl", tcl)):
        template = (files(__package__) / f"opensees.{suffix}.txt").read_text()
        yield f"support_motions.{suffix}", template.replace("@SUPPORTS@", "\n".join(lines)).encode("ascii")


def _stems(names: list[str]) -> list[str]:
    """File names are ASCII. Where that would lose a name's letters, all begin with their number."""
    stems = [safe_name(name) for name in names]
    if not all(name.isascii() for name in names):
        width = max(2, len(str(len(names))))
        stems = [safe_name(f"{number:0{width}} {name}") for number, name in enumerate(names, 1)]
    return list(map(DistinctNames().new, stems))


def _tcl_word(text: str) -> str:
    """In ASCII, with nothing left that Tcl would substitute."""
    units = text.encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
    letters = (chr(int(unit, 16)) for unit in units)
    return "".join(c if c.isascii() and (c.isalnum() or c in "_-.") else f"\\u{ord(c):04x}" for c in letters)
