"""The paper's four markers, read off sampled curves of failure (STUDY-1 to STUDY-4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from graphgkp.exact.strategy import Policy
from graphgkp.formats.settings.table import FUSION
from graphgkp.sampling.curves.crossings import Crossing, Curve, zero_crossings
from graphgkp.sampling.curves.results import Series, key_of
from graphgkp.sampling.point import BARE_GRAPH, DERIVED, OF_THE_CODE


class Kind(StrEnum):
    REFERENCE = "reference"
    BREAK_EVEN = "break-even"
    PSEUDOTHRESHOLD = "pseudothreshold"
    HALF_SUCCESS = "half-success"


def reference_gap(failure: Curve) -> Curve | None:
    """The excess failure less the loss (STUDY-1)."""
    excess = failure.excess()
    return excess and excess - Curve.known(excess.x, excess.x)


def break_even_gap(failure: Curve, bare: Curve) -> Curve | None:
    """The code's excess failure less the bare block's (STUDY-2)."""
    ours, theirs = failure.excess(), bare.excess()
    return ours and theirs and ours - theirs


def half_success_gap(failure: Curve) -> Curve:
    """One half less the success (STUDY-4)."""
    return failure - Curve.known(failure.x, 0.5)


@dataclass(frozen=True)
class Marker:
    kind: Kind
    series: Series
    """For a pseudothreshold, the shallower of the two depths."""
    gap: Curve | None
    """The difference whose zeros are sought. None if a point that it needs was not sampled."""
    needs: str = ""

    @property
    def crossings(self) -> tuple[Crossing, ...]:
        return zero_crossings(self.gap) if self.gap else ()

    @property
    def searched(self) -> tuple[float, float] | None:
        return (float(self.gap.x[0]), float(self.gap.x[-1])) if self.gap and len(self.gap.x) > 1 else None

    def text(self) -> str:
        if self.gap is None or (searched := self.searched) is None:
            return f"not searched: it needs {self.needs if self.gap is None else 'more points'}"
        if crossings := self.crossings:
            return "; ".join(map(str, crossings))
        undecided = int(((self.gap.low <= 0) & (self.gap.high >= 0)).sum())
        doubt = f", but the curves are not told apart at {undecided} of {len(self.gap.x)} points" if undecided else ""
        return f"none from {searched[0]:g} to {searched[1]:g}{doubt}"


def find_markers(shown: Sequence[Series], x: str, everything: Sequence[Series]) -> list[Marker]:
    """Each marker that applies to a curve in `shown`. Bare blocks and deeper levels are looked for in `everything`."""
    of_the_code = (*OF_THE_CODE, *DERIVED)
    of_the_depth = ("depth", "children", "gamma_module", "outer_policy", "child_aim")
    unflagged = [policy for policy in Policy if policy.sees_every_check]
    bare = {
        key_of(each.settings, of_the_code): each.failure
        for each in sorted(everything, key=lambda each: each.settings.get("policy") not in unflagged)
        if each.settings["graph"] == BARE_GRAPH
    }

    def markers(series: Series) -> Iterator[Marker]:
        settings, failure = series.settings, series.failure
        if settings["task"] == FUSION:
            yield Marker(Kind.HALF_SUCCESS, series, half_success_gap(failure))
        elif x == "loss":
            yield Marker(Kind.REFERENCE, series, reference_gap(failure), "a point at loss 0")
        if x == "loss" and settings["graph"] != BARE_GRAPH:
            twin = bare.get(key_of(settings, of_the_code))
            gap = twin and break_even_gap(failure, twin)
            yield Marker(Kind.BREAK_EVEN, series, gap, "a point at loss 0" if twin else "a sweep with --bare")
        own = key_of(settings, ["depth"])
        for other in everything:
            next_level = "depth" in settings and other.settings.get("depth") == settings["depth"] + 1
            if next_level and own == key_of(other.settings, of_the_depth if settings["depth"] == 1 else ["depth"]):
                nested = {name: other.settings[name] for name in of_the_depth[1:] if name in other.settings}
                yield Marker(Kind.PSEUDOTHRESHOLD, Series({**settings, **nested}, failure), other.failure - failure)

    return [marker for series in shown for marker in markers(series)]
