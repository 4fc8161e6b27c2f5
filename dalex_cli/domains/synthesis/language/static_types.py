"""Static types as integers, so that compiled code can reason about them.

They steer compilation alone: an expression of type int may well hold True or 0.0.
"""

BOOL, INT, FLOAT, NUM, STR = range(5)
LIST = 5
"""`LIST + t` is a list of `t`."""

# Requirements that several types satisfy.
ANY, COMPARABLE, ANY_LIST, SIZED = -1, -2, -3, -4

# Types that follow from those of a call's arguments.
FIRST, SECOND, ITEM_OF_FIRST, LIST_OF_FIRST, WIDEST = -5, -6, -7, -8, -9

_SCALARS = {"bool": BOOL, "int": INT, "float": FLOAT, "str": STR}


def type_code(name: str) -> int:
    """The type written as in Python, such as `list[int]`."""
    if name.startswith("list["):
        return LIST + type_code(name[len("list[") : -1])
    return _SCALARS[name]
