"""Static types as integers, so that compiled code can reason about them.

They steer compilation alone. In the paper's pool an expression of type int may hold True or 0.0.
"""

BOOL, INT, FLOAT, NUM, STR = range(5)
LIST = 5
"""`LIST + t` is a list of `t`."""

# Requirements that several types satisfy.
ANY, COMPARABLE, ANY_LIST, SEQUENCE = -2, -3, -4, -5

# Types that follow from those of a call's arguments.
FIRST, SECOND, ITEM_OF_FIRST, LIST_OF_FIRST, WIDEST = -6, -7, -8, -9, -10

_NAMES = {
    **{"bool": BOOL, "int": INT, "float": FLOAT, "num": NUM, "str": STR},
    **{"any": ANY, "comparable": COMPARABLE, "list": ANY_LIST, "sequence": SEQUENCE},
    **{"a": FIRST, "b": SECOND, "item": ITEM_OF_FIRST, "list[a]": LIST_OF_FIRST, "widest": WIDEST},
}


def type_code(name: str) -> int:
    """The type written as in Python, such as `list[int]`, or as in a signature.

    There `a` and `b` are the types of the first two arguments, and `item` that of an item of `a`.
    """
    return _NAMES[name] if name in _NAMES else LIST + type_code(name[len("list[") : -1])
