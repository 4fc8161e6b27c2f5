"""The gene pool of the paper, with its compiler and its mutation."""
