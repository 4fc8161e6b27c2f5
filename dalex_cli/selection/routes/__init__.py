"""The ways in which DALex finds its winners, which differ in speed alone.

A route drops an individual only when a bound on its rounding proves that it loses. The rare
event in which that leaves several goes to the referee, who computes exactly.
"""
