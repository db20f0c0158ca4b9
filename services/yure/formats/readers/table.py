"""Every format that holds waveforms, and how a file's own is found."""

from yure.errors import InputError
from yure.formats.input_file import Format, Source
from yure.formats.readers import cosmos, csmip, esm, geonet, jma, miniseed, nied, peer, smc, text_columns
from yure.formats.tabular.cells import OLD_EXCEL_MARK

# The order matters: GeoNet's first line would pass for CSMIP's.
_FORMATS = (
    nied.ASCII, nied.CSV, miniseed.MINISEED, miniseed.SAC, jma.JMA, esm.ESM, cosmos.COSMOS,
    geonet.GEONET, csmip.CSMIP, smc.SMC, peer.PEER, text_columns.NUMPY, text_columns.XLSX,
    text_columns.TEXT,
)  # fmt: skip
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"%!PS": "a PostScript plot",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"7z\xbc\xaf": "a 7z archive; zip and tar archives can be read",
    b"Rar!": "a RAR archive; zip and tar archives can be read",
    OLD_EXCEL_MARK: "an old Office file, or has a password; xlsx and CSV can be read",
    b"MS\x03": "miniSEED 3; version 2 can be read",
}


def format_of(source: Source) -> Format:
    if not source.start.strip():
        raise InputError("It is empty.")
    for mark, what in _FOREIGN.items():
        if source.start.startswith(mark):
            raise InputError(f"It is {what}.")
    for format in _FORMATS:
        if format.recognises(source):
            return format
    raise InputError("It is in no format that yure reads.")
