"""From a file to a `Table` of cells (`reading.py`), and on to a `Dataset` (`datasets.py`)."""
