"""What programs are made of, and how a genome becomes a typed expression."""
