"""From planned runs to stored records. Start at `sweep.py`."""
