"""Damaging one place of a JSON value, for property tests."""

import copy

from hypothesis import strategies as st

_STRANGE = [None, True, -1, 0, 1, 2.0, 0.5, 10**30, "", "I", "x", "1/0", [], [[]], [None], {}, {"a": 1}]


def _places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _places(value[key])


@st.composite
def damaged(draw, original, also=()):
    """A copy with one entry, at any depth, removed or replaced."""
    value = copy.deepcopy(original)
    places = list(_places(value))
    holder, key = places[draw(st.integers(0, len(places) - 1))]
    if draw(st.integers(0, 4)):
        holder[key] = copy.deepcopy(draw(st.sampled_from([*_STRANGE, *also])))
    else:
        del holder[key]
    return value
