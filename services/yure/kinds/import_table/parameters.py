"""What an import is told of its flatfiles."""

from typing import Annotated

from pydantic import AfterValidator, Field

from yure.formats.tabular.cells import Decimal
from yure.formats.tabular.flatfile import MISSING
from yure.formats.text import check_encoding
from yure.kinds.core.kind import Name, Parameters
from yure.kinds.core.references import Files


class ImportTableParameters(Parameters):
    """Flatfiles, with a row for each observation, from CSV, TSV or xlsx. Each file becomes one table."""

    files: Files
    """Files or folders."""
    facts_from: Name | None = None
    """The name of a file whose lines, each a name and a value, become columns of its folder's tables."""
    constants: Annotated[dict[Name, float | Name], Field(max_length=100)] = Field({})
    """Columns to add, each with one value for all rows, such as {magnitude: 7.3}."""
    missing: Annotated[list[float | Name], Field(max_length=100)] = Field(list(MISSING))
    """What stands for a missing value, besides an empty cell, NA, NaN and the like."""
    header_line: Annotated[int, Field(ge=1)] | None = None
    """The line that names the columns, counted from 1. By default it is found."""
    sheet: Name | None = None
    """The sheet of a workbook, where several hold numbers."""
    encoding: Annotated[Name, AfterValidator(check_encoding)] | None = None
    """Such as cp932, for text that does not mark it. By default it is detected."""
    decimal: Decimal | None = None
    """The decimal mark, where the numbers leave it in doubt."""
