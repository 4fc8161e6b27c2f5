"""Compiled loops. Importing any of them loads numba, so selectors do it on first use."""
