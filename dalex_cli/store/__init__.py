"""The result folder on disk: what the runner writes and the report reads."""
