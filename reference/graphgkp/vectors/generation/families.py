"""Building blocks of the committed set. A case's randomness comes from its id, so adding a case moves no other."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from graphgkp.exact.codes.catalogue import catalogue_graph
from graphgkp.exact.codes.code import graph_or_code
from graphgkp.formats.values import graph_to_json
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.inputs import INPUTS
from graphgkp.vectors.generation.parts import Parts
from graphgkp.vectors.generation.setting import Setting
from graphgkp.vectors.making import Draft

RULES = ("exact", "closest-coset")
_ATTEMPTS = 300


def edges(name: str) -> Json:
    """A catalogue graph written out, so that an adapter needs no catalogue."""
    return graph_to_json(catalogue_graph(name))


def on(*names: str, **settings: Any) -> Setting:
    return Setting(graphs=tuple(map(graph_or_code, names)), **settings)


@dataclass(frozen=True)
class Family:
    """Cases of one op that are there for one reason. `flags` and `clauses` are separated by spaces."""

    op: str
    name: str
    comment: str
    flags: str = ""
    clauses: str = ""

    def of(self, inputs: Iterable[Json]) -> Iterator[Draft]:
        for number, fields in enumerate(inputs, 1):
            tags = tuple(self.flags.split()), tuple(self.clauses.split())
            yield Draft(self.op, f"{self.name}-{number}", fields, self.comment, *tags)

    def drawn(
        self,
        number: int,
        setting: Setting | None = None,
        *,
        make: Callable[[Parts], Json] | None = None,
        where: Callable[[Json], object] = bool,
    ) -> Iterator[Draft]:
        """Random inputs, each redrawn until `where` holds of it."""

        def one(index: int) -> Json:
            seeds = (f"{self.op}/{self.name}-{index}/{attempt}" for attempt in range(_ATTEMPTS))
            tries = ((make or INPUTS[self.op])(Parts(Draws(seed), setting or Setting())) for seed in seeds)
            if found := next(filter(where, tries), None):
                return found
            raise AssertionError(f"No input fits {self.op}/{self.name} in {_ATTEMPTS} attempts.")

        return self.of(map(one, range(1, number + 1)))


def random_cases(op: str, number: int, hunts: str = "", setting: Setting | None = None) -> Iterator[Draft]:
    return Family(op, "random", "A random input.", f"random {hunts}").drawn(number, setting)


def refused(op: str, code: str, clause: str, comment: str, fields: Json, name: str = "") -> Draft:
    return Draft(op, f"invalid-{name or code.replace('_', '-')}", fields, comment, clauses=(clause,), error=code)


def answered(op: str, holds: Callable[[Json], object]) -> Callable[[Json], object]:
    """A condition on an input's exact output."""
    return lambda fields: holds(answer(op, fields, digits=12))


def around(confidence: str) -> list[float]:
    """Thresholds just below and just above a confidence: within 2^-14, then within 2e-7."""
    low, lower = int(float(confidence) * 2**14), int(float(confidence) * 10**7)
    return [low / 2**14, (low + 1) / 2**14, (lower - 1) / 10**7, (lower + 2) / 10**7]
