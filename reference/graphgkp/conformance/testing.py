"""The golden vectors in your own pytest suite (VERIFY-15).

```python
from graphgkp.conformance.testing import check, golden


@golden("local_posterior", lattices=["square"])
def test_local_posterior(case):
    check(case, {"posterior": my_posterior(**case.input)})
```
"""

from collections.abc import Sequence
from typing import Any

import pytest

from graphgkp.conformance.diagnosis import diagnose
from graphgkp.conformance.drivers.in_process import as_reply
from graphgkp.conformance.grading import grade
from graphgkp.conformance.reports import Report
from graphgkp.conformance.results import Verification
from graphgkp.conformance.selection import Names, Selection, names_of
from graphgkp.conformance.tolerance import tolerance_of
from graphgkp.errors import InputError
from graphgkp.exact.strategy import LIKELIHOODS
from graphgkp.formats.text.atomic import Place
from graphgkp.vectors.cases import Case, load_cases


def golden(
    *ops: str,
    rules: Names = (),
    lattices: Names = (),
    without_flags: Names = (),
    without: Names = (),
    max_size: int | None = None,
    vectors: Place | Sequence[Place] = (),
) -> pytest.MarkDecorator:
    """Parametrize a test's argument `case` over the valid cases of these ops, from the committed set or `vectors`."""
    rules = rules or (() if vectors else LIKELIHOODS)
    flags = (*names_of(without_flags), "invalid", "shorthand")
    selection = Selection(op=ops, rule=rules, lattice=lattices, skip_flag=flags, without=without, max_size=max_size)
    if not (cases := selection.of(load_cases(vectors))):
        raise InputError("invalid_value", "No case is selected, so the test would check nothing.")
    return pytest.mark.parametrize("case", cases, ids=[case.id for case in cases])


def check(
    case: Case, output: Any, profile: str = "float64", *, relative: float | None = None, floor: float | None = None
) -> None:
    """Fail the test unless `output` is a right answer to the case. The message names a likely mistake."""
    __tracebackhide__ = True
    tolerance = tolerance_of(profile, relative=relative, floor=floor)
    result = grade(case, as_reply(output), tolerance)
    if result.outcome.is_failure:
        verification = Verification((result,), tolerance)
        report = Report(verification, diagnose(verification), lambda case: f"pytest -k {case.id.partition('/')[2]}")
        raise AssertionError(report.failure_text(result))
    if result.message:
        pytest.skip(result.message)
