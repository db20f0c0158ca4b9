"""Design spectra: the codes', a table, and a model's."""
