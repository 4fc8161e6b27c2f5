"""DALex and other parent selectors, and a runner for experiments that compare them."""
