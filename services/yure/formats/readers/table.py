"""Every format that holds waveforms, and how a file's own is found."""

from importlib import import_module

from yure.errors import InputError
from yure.formats.input_file import Format, InputFile
from yure.formats.tabular.cells import OLD_EXCEL_MARK

# Each module here has a list FORMATS. The first format that recognises a file reads it.
_MODULES = (
    "nied",
    "miniseed",
    "sac",
    "evt",
    "win",
    "gcf",
    "jma",
    "esm",
    "cosmos",
    "geonet",  # before csmip, whose first line it shares
    "usc",  # likewise
    "csmip",
    "afad",
    "asa",
    "bhrc",
    "cwa",
    "itaca",
    "saf",
    "smc",
    "peer",
    "text_columns",  # last, since it takes any text
)
FORMATS: list[Format] = [
    format for name in _MODULES for format in import_module(f"yure.formats.readers.{name}").FORMATS
]
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"%!PS": "a PostScript plot",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"7z\xbc\xaf": "a 7z archive; zip and tar archives can be read",
    b"Rar!": "a RAR archive; zip and tar archives can be read",
    OLD_EXCEL_MARK: "an old Office file, or has a password; xlsx and CSV can be read",
    b"\x0a\x02\0\0": "K-NET's binary format; the ASCII files of the same download can be read",
    b"\x55\x3a\x01\0": "SEG-2; export it as miniSEED or SAC",
    b"MS\x03": "miniSEED 3; version 2 can be read",
}


def format_of(source: InputFile) -> Format:
    if not source.start.strip():
        raise InputError("It is empty.")
    for mark, what in _FOREIGN.items():
        if source.start.startswith(mark):
            raise InputError(f"It is {what}.")
    for format in FORMATS:
        if format.recognises(source):
            return format
    raise InputError("It is in no format that yure reads.")
