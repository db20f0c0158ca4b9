"""Text and spreadsheets as rows of cells: tables of samples, and flatfiles."""
