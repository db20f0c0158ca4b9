"""Parameters and results that several kinds share."""
