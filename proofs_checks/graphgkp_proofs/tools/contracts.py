"""Confirm a contract over all paths, with CrossHair."""

from collections.abc import Callable

from graphgkp_proofs.claim import Inconclusive, require

_SECONDS = 120.0


def confirm(contract: Callable[..., bool]) -> None:
    """The function returns True for all arguments that meet its `pre:` lines. Anything less is no proof."""
    from crosshair.core_and_libs import analyze_function, run_checkables  # It registers patches, so only on demand.
    from crosshair.options import AnalysisKind, AnalysisOptionSet
    from crosshair.statespace import MessageType

    options = AnalysisOptionSet(
        analysis_kind=[AnalysisKind.PEP316], per_condition_timeout=_SECONDS, per_path_timeout=_SECONDS, report_all=True
    )
    messages = run_checkables(analyze_function(contract, options))
    refutations = [message.message for message in messages if message.state is MessageType.POST_FAIL]
    require(not refutations, "the contract holds", CrossHair="; ".join(refutations))
    if [message.state for message in messages] != [MessageType.CONFIRMED]:
        raise Inconclusive(f"CrossHair did not confirm it ({'; '.join(message.message for message in messages)})")
