"""From a checked spec to runs with ids. Start at `planner.py`."""
