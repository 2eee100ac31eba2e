"""The contexts in which other code may read a field, so that it needs cases in each (VERIFY-20)."""

from collections.abc import Collection
from functools import cache

from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.coverage.scope import is_shorthand, valid_features

ALONE, TRANSPORT, HEX, CLOSEST, READOUT = CONTEXTS = (
    "alone",
    "task:transport",
    "lattice:hex",
    "rule:closest-coset",
    "readout_variance",
)

_USUAL = {
    *("graph", "graph:object", "graphs", "graphs:object", "task", "task:X", "task:Y", "task:Z"),
    *("lattice", "lattice:square", "covariance", "covariance:variance", "rule", "rule:exact"),
    *("word", "pair", "outcomes", "outcomes:null", "bell_outcomes", "bell_outcomes:null"),
    *("erasures", "erasures:one", "erasures:list"),
}
"""What every implementation of an op takes, besides its required fields."""
_BY_FORM = ("graph", "graphs", "lattice", "covariance", "task", "rule", "residuals")
"""The fields whose forms are declined one by one."""
_TOGETHER = (
    "readout_variance readings bell_readings readout_normals",
    "syndrome checks task:memory",
    "rejected residuals:null thresholds interface",
    "finish schedule margin analyzer_failures",
    "generator order",
    "observation detector",
    "lost residuals:null",
    "outer_policy policy children",
)
"""What can hardly matter without the rest of its line."""
_NEEDS = {"lattice:list": HEX, "rejected": CLOSEST}


def _part(feature: str) -> str:
    """The name under which a feature is declined."""
    field = feature.partition(":")[0]
    return feature if field in _BY_FORM else field


def is_declinable(op: str, feature: str) -> bool:
    """Whether it is a field or a form of the op itself that an implementation may well lack."""
    if "." in feature or feature in _USUAL or is_shorthand(feature):
        return False
    field, _, form = feature.partition(":")
    return field not in OPERATIONS[op].required or (bool(form) and field in _BY_FORM)


@cache
def _with_companions(feature: str) -> frozenset[str]:
    part = _part(feature)
    lines = (line.split() for line in _TOGETHER if part in line.split())
    return frozenset({part, _NEEDS.get(part, part), *(name for line in lines for name in line)})


def contexts_of(op: str) -> list[str]:
    """The quadratures, which take `gamma`, are too slow for any."""
    known = (ALONE, *valid_features(op))
    return [] if "gamma" in OPERATIONS[op].required else [context for context in CONTEXTS if context in known]


def is_other(feature: str, context: str) -> bool:
    """Whether the feature is neither part of the context, nor another form of its field."""
    return _part(feature) not in _with_companions(context) and feature.partition(":")[0] != context.partition(":")[0]


def surplus(op: str, features: Collection[str], feature: str, context: str) -> set[str]:
    """What an input has that an implementation of only this feature, in this context, may decline."""
    allowed = _with_companions(feature) | _with_companions(context)
    return {each for each in features if is_declinable(op, each) and _part(each) not in allowed}


def without(op: str, fields: Json, features: Collection[str]) -> Json:
    """The input less each optional field that is among the features as a whole."""
    return {name: value for name, value in fields.items() if name not in features or name in OPERATIONS[op].required}
