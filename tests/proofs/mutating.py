"""Swap a function's code for an edited copy, wherever the function has been imported."""

import inspect
import sys
import textwrap
from contextlib import contextmanager
from functools import cached_property, reduce
from importlib import import_module
from types import CodeType

from graphgkp_proofs.claim import Claim


def function_named(module, attribute):
    package = {"topics": "graphgkp_proofs", "bounds": "graphgkp"}.get(module.partition(".")[0], "graphgkp.exact")
    found = reduce(inspect.getattr_static, attribute.split("."), import_module(f"{package}.{module}"))
    for kind, inner in ((property, "fget"), (cached_property, "func"), (Claim, "function")):
        if isinstance(found, kind):
            return getattr(found, inner)
    return inspect.unwrap(found)


def forget_cached_values():
    for name, module in list(sys.modules.items()):
        if name.startswith(
            ("graphgkp.exact.", "graphgkp.bounds.", "graphgkp_proofs.tools.", "graphgkp_proofs.topics.")
        ):
            for value in vars(module).values():
                if hasattr(value, "cache_clear") and value.__module__ == name and value.__name__ != "rooted_edges":
                    value.cache_clear()


@contextmanager
def mutated(module, attribute, old, new):
    function = function_named(module, attribute)
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(old) == 1, f"{attribute} has {old!r} {source.count(old)} times. Update its mutant."
    compiled = compile(source.replace(old, new), f"<mutant of {attribute}>", "exec")
    original = function.__code__
    forget_cached_values()
    function.__code__ = next(c for c in compiled.co_consts if isinstance(c, CodeType) and c.co_name == original.co_name)
    try:
        yield
    finally:
        function.__code__ = original
        forget_cached_values()
