"""What programs are made of, and how a genome becomes a typed expression. Start at `genes.py`."""
