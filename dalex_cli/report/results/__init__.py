"""Stored runs, arranged by condition and selector, and compared."""
