"""Add to the committed set the witnesses (VERIFY-17) and twins (VERIFY-19) that it lacks.

PYTHONPATH=tests python -m support.complete_vectors OP...
"""

import sys

from graphgkp.conformance.committed import committed_cases, write_committed
from graphgkp.conformance.witnesses import FAMILY, Search, goals_of
from graphgkp.specs_path import specs_path
from graphgkp.vectors.generation.setting import Setting
from support.twins import with_twins

LONG_PATIENCE = 150


def is_witness(case):
    return case.id.startswith(f"{case.op}/{FAMILY}-")


def credit_all(search, cases):
    """Close the goals that these cases meet. A witness says what it shows, so that is tried first."""
    valid = [case for case in cases if not case.error]
    for case in filter(is_witness, valid):
        search.credit(case, lambda goal: str(goal) in case.comment)  # noqa: B023
    for case in sorted(valid, key=lambda case: (case.is_integral, len(str(case.input)))):
        search.credit(case)


def completed(op, cases):
    """The cases with those that they lack, and the goals left unmet."""
    search = Search(op, goals_of(op), Setting(most_blocks=4))
    if not any(map(is_witness, cases)):
        search.begin()
    credit_all(search, cases)
    search.run(search.usual)
    search.run(search.setting, LONG_PATIENCE)
    return with_twins(cases + search.found), search.open


if __name__ == "__main__":
    for op, stored in committed_cases(sys.argv[1:]).items():
        cases, unmet = completed(op, stored)
        write_committed(specs_path(), {op: cases})
        print(
            f"{op}: {len(cases) - len(stored)} cases added.", *(f"No case shows: {goal}." for goal in unmet), sep="\n"
        )
