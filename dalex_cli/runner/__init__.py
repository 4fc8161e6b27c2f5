"""Spec in, planned runs, execution, and the store that keeps their results."""
