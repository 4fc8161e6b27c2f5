def untimed(history):
    """A history without the columns that the clock fills."""
    return [{name: cell for name, cell in row.items() if "seconds" not in name} for row in history]
