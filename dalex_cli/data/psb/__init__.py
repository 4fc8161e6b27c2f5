"""Input and output examples in the form of the PSB1 and PSB2 suites."""
