"""A note on a default policy that runs as specified, but may not be what its user expects."""

from graphgkp.exact.branches.policy import plain_branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, is_small
from graphgkp.exact.strategy import Policy, Task


def weak_default(code: StabilizerCode, task: Task) -> str | None:
    """A warning, where `checks` protects a small code's result less than `greedy` does (POLICY-2)."""
    if not task.letter or not is_small(code):
        return None
    if plain_branch(code, task, Policy.CHECKS).word == plain_branch(code, task, Policy.GREEDY).word:
        return None
    from graphgkp.bounds.failure.modules import reading  # Slow to import, and seldom needed.
    from graphgkp.bounds.failure.parities import lightest_word

    def word_and_distance(policy: Policy) -> tuple[str, float]:
        columns = reading(branch := plain_branch(code, task, policy), task.letter).columns
        return pauli.word_of(branch.word or 0, code.blocks), lightest_word(columns, [1] * len(columns))[0]

    (word, distance), (other, better) = word_and_distance(Policy.CHECKS), word_and_distance(Policy.GREEDY)
    if better <= distance:
        return None
    return (
        f"The default policy measures {word}, whose outcomes have distance {distance}. "
        f"--policy greedy measures {other}, with distance {better}."
    )
