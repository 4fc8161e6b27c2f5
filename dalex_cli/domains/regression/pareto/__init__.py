"""`DALexRegressor`: a search for the front of error against size, and the choice of one model."""
