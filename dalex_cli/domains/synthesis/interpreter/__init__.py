"""Running expressions on all cases at once. Start at `evaluation.py`."""
