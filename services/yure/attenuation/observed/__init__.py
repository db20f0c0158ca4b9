"""The data that a relation is fitted to or scored on: rows of tables, or measures of records."""
