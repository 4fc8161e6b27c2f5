"""Spec in, result folder out: `spec` checks, `planning` lists the runs, `execution` runs them."""
