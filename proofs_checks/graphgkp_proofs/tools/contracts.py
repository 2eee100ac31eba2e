"""Confirm a contract over all paths, with CrossHair."""

from collections.abc import Callable

from graphgkp_proofs.claim import Inconclusive, require

_SECONDS = 120.0


def _returned_true(__return__: bool) -> bool:
    return __return__


def confirm(contract: Callable[..., bool], given: Callable[..., bool] | None = None) -> None:
    """The function returns True for all arguments that meet `given`. Anything less is no proof."""
    from crosshair.core_and_libs import analyze_function, run_checkables  # It registers patches, so only on demand.
    from crosshair.options import AnalysisOptionSet
    from crosshair.register_contract import register_contract
    from crosshair.statespace import MessageType

    register_contract(contract, pre=given, post=_returned_true, skip_body=False)
    options = AnalysisOptionSet(per_condition_timeout=_SECONDS, per_path_timeout=_SECONDS, report_all=True)
    messages = run_checkables(analyze_function(contract, options))
    refutations = [message.message for message in messages if message.state is MessageType.POST_FAIL]
    require(not refutations, "the contract holds", CrossHair="; ".join(refutations))
    if [message.state for message in messages] != [MessageType.CONFIRMED]:
        raise Inconclusive(f"CrossHair did not confirm it ({'; '.join(message.message for message in messages)})")
