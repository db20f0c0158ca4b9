"""What an import says of each flatfile."""

from yure.kinds.core.kind import Result


class TableItem(Result):
    table_id: str
    """The stored table."""
    name: str
    """The file that it came from."""
    row_count: int
    """Its rows, without the header."""
    column_count: int
    """Its columns."""
    columns: list[str]
    """Their names, in order."""
    text_columns: list[str]
    """Those that hold no numbers."""
    missing: dict[str, int]
    """How many values each column lacks, if any."""
