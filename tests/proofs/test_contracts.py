"""The functions under CrossHair's contracts are ones that the product really calls."""

import contextlib
import json
import sys

import pytest

from graphgkp.errors import InputError
from graphgkp.protocol.server import answer
from graphgkp.specs_path import specs_path
from graphgkp_proofs.claim import Inconclusive
from graphgkp_proofs.tools import contracts
from proofs.mutants import BROKEN_TWINS
from proofs.mutating import forget_cached_values, function_named

OPS = ("carry", "compile", "equatorial", "lattice_syndrome", "parity_action", "select_branch", "track_frames")


def test_serving_requests_calls_every_contracted_function():
    wanted = {function_named(module, name).__code__: name for module, name, *_ in BROKEN_TWINS.values()}
    assert len(wanted) >= 10
    forget_cached_values()
    previous = sys.getprofile()
    sys.setprofile(lambda frame, *_: wanted.pop(frame.f_code, None))
    try:
        for op in OPS:
            for case in json.loads((specs_path() / "vectors" / f"{op}.json").read_text("utf-8"))["cases"][:4]:
                with contextlib.suppress(InputError):
                    answer(op, case["input"])
    finally:
        sys.setprofile(previous)
    assert list(wanted.values()) == []


def unbounded_loop(count: int) -> bool:
    """True, but with a path for every count."""
    return sum(1 for _ in range(count)) >= 0


def unreachable(count: int) -> bool:
    return True


def crashing(count: int) -> bool:
    return 1 // count <= 1


@pytest.mark.parametrize(
    ("function", "given"), [(unbounded_loop, None), (unreachable, lambda count: count < 0 < count), (crashing, None)]
)
def test_anything_short_of_all_paths_is_no_proof(function, given, monkeypatch):
    monkeypatch.setattr(contracts, "_SECONDS", 0.3)
    with pytest.raises(Inconclusive):
        contracts.confirm(function, given)
