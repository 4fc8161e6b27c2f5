"""The methods by which DALex finds its winners, which differ in speed alone.

A method drops an individual only when a bound on its rounding proves that it loses. The rare event
that this leaves open goes to the exact comparison. The README here derives the bounds.
"""
