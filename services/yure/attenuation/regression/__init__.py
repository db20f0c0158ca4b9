"""Fitting a relation to observations, and judging the fit."""
