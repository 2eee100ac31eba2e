"""`repeater`: the key that a chain of repeaters carries over each distance (LINK-2 to LINK-4)."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.recursion.levels import leaf_count
from graphgkp.fast import Experiment
from graphgkp.formats.settings.experiments import experiment
from graphgkp.formats.settings.model import Settings, counted
from graphgkp.formats.text.files import located
from graphgkp.formats.text.numbers import parse_real
from graphgkp.links.repeater import KEYS, Chain, Line, Stations
from graphgkp.pages.section import Table
from graphgkp.sampling.executors import Progress, quietly
from graphgkp.sampling.grid import axis_values
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import REPEATER

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DISTANCES, _MOST_LINKS, _MOST_QUBITS = 200, 10**9, 3
_MOST_VARIANCE = 4
"""Of a link. Nothing survives far below this."""
_LEGEND = (
    "Sampled, with 95% intervals. Keys are in bits a qubit sent. The last two columns are in bits a mode:\n"
    "the key with the record, and the most that the bare fibre can carry."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Repeater(Result):
    kind = "repeater"

    chains: tuple[Chain, ...]
    """One for each distance."""
    stations: Stations
    modes: int
    """Of the code."""

    def _qubits_a_mode(self) -> float:
        return math.log(len(self.chains[0].channel), 4) / self.modes

    def _described(self, chain: Chain) -> dict[str, Any]:
        intervals = {name: getattr(chain, name) for name in ("failure", *KEYS)}
        qubits, spacing = round(math.log(len(chain.channel), 4)), chain.distance / chain.links
        return {
            "distance": chain.distance,
            "spacing": spacing,
            "links": chain.links,
            "link_variance": self.stations.variance(spacing),
            "channel": {pauli.word_of(error, qubits): chance for error, chance in enumerate(chain.channel)},
            **{name: interval.value for name, interval in intervals.items()},
            "per_mode": {name: intervals[name].value * self._qubits_a_mode() for name in KEYS},
            "repeaterless": self.stations.repeaterless(chain.distance),
            "intervals": {name: [interval.low, interval.high] for name, interval in intervals.items()},
            "shots": chain.shots,
        }

    def figures(self) -> dict[str, Any]:
        points = [self._described(chain) for chain in self.chains]
        return (points[0] if len(points) == 1 else {}) | {"modes": self.modes, "points": points}

    def _cells(self, chain: Chain) -> list[tuple[str, str]]:
        """Each with its column's name."""
        return [
            ("km", f"{chain.distance:g}"),
            ("spacing", f"{chain.distance / chain.links:.4g}"),
            ("failure", chain.failure.text()),
            ("key", chain.key.text()),
            ("with the record", chain.key_with_record.text()),
            ("BB84", f"{chain.bb84.value:.3f}"),
            ("with the record", f"{chain.bb84_with_record.value:.3f}"),
            ("a mode", f"{chain.key_with_record.value * self._qubits_a_mode():.3g}"),
            ("no repeater", f"{self.stations.repeaterless(chain.distance):.3g}"),
        ]

    def parts(self) -> Sequence[str | Table]:
        columns = [name for name, _ in self._cells(self.chains[0])]
        return [Table(columns, [[cell for _, cell in self._cells(chain)] for chain in self.chains]), _LEGEND]

    def plot(self) -> "Figure":
        from graphgkp.pages.figures import GREY, figure, legend_below, plot_intervals

        distances, share = [chain.distance for chain in self.chains], self._qubits_a_mode()
        fibre = [distances[-1] * step / 200 for step in range(1, 201)]
        with figure(size=(7.0, 4.0)) as (drawn, [axes]):
            axes.set(yscale="log", xlabel="distance (km)", ylabel="key (bits a mode)", title=self.settings["graph"])
            for name, label in (("key_with_record", "with the record"), ("key", "without the record")):
                plot_intervals(axes, distances, [getattr(x, name).scaled(share) for x in self.chains], label=label)
            bound = list(map(self.stations.repeaterless, fibre))
            axes.plot(fibre, bound, "--", color=GREY, label="no repeater, at most")
            axes.set(xlim=(0, None), ylim=(1e-3 * share, 2))
            legend_below(drawn)
        return drawn


def _length(flag: str, value: Any) -> float:
    with located(flag):
        if not (length := float(parse_real(value))) > 0:
            raise InputError("invalid_value", f"{length:g} km is no length. Give a positive one.")
    return length


def _links(distance: float, spacing: float) -> int:
    """The fewest equal links that are no longer than the spacing."""
    if spacing > distance:
        raise InputError("invalid_value", f"The spacing is {spacing:g} km, but the distance only {distance:g} km.")
    require_at_most("The number of links", distance / spacing, _MOST_LINKS, "Use a longer spacing.")
    return math.ceil(distance / spacing * (1 - 1e-12))


def _sigma(settings: Settings, recovery: str) -> float:
    """The width of a fresh block, which the recovery's formula needs to be one number."""
    sigma: Any = settings.channel([settings.levels[-1].blocks]).sigma
    if isinstance(sigma, Sequence):
        raise InputError("unsupported", "A repeater's blocks are all made alike. Give one --sigma or --squeezing-db.")
    if recovery == "steane" and set(settings.blocks()) != {named_block("square")}:
        raise InputError("unsupported", "The Steane-type recovery is that of square blocks. Use teleportation.")
    return float(sigma)


def repeater(
    graph: Any,
    *,
    distance: Any,
    spacing: Any = None,
    coupling: Any = 1,
    attenuation_length: Any = 22,
    recovery: str = "teleportation",
    shots: float | None = None,
    progress: Progress = quietly,
    **settings: Any,
) -> Repeater:
    """The Pauli channel and the keys of a chain, for one `distance` or a list. Lengths are in km.

    With no `spacing`, each distance gets its best. Sampling stops when the keys are good to 0.005 and the failure to
    1.5%, or at `shots` shots of one link.
    """
    own, started = REPEATER.settings({"graph": graph, "amplification": "before", **settings}), time.perf_counter()
    with located("--distance"):
        distances = sorted(axis_values("distance", distance))
    require_at_most("The number of distances", len(distances), _MOST_DISTANCES)
    _length("--distance", distances[0])
    require_at_most("The distance in km", distances[-1], _MOST_LINKS / 100)
    longest = None if spacing is None else _length("--spacing", spacing)
    counts = [longest and _links(each, longest) for each in distances]
    with located("--coupling"):
        efficiency, recovery = float(parse_real(coupling)), recovery.strip().lower()
    stations = Stations(
        sigma=_sigma(own, recovery),
        coupling=efficiency,
        attenuation_length=_length("--attenuation-length", attenuation_length),
        recovery=recovery,
        amplification=own["amplification"],
    )
    qubits, leaves = own.levels[0].qubits, leaf_count(own.levels)
    require_at_most("The number of logical qubits", qubits, _MOST_QUBITS)
    of_one_module = own.changed(sigma=1, squeezing_db=None).module_noise().erasures
    erasures = np.resize(np.array(of_one_module or [0], float), leaves)
    usual_shots = max(2**14, min(2**23 // 4**qubits, 2**24 // leaves) // min(len(distances), 8))
    most_shots = usual_shots if shots is None else counted(shots, "The number of shots", 1024)

    def link_at(variance: float) -> Experiment:
        width = math.sqrt(min(variance, _MOST_VARIANCE))
        return cast(Experiment, experiment(own.changed(task="memory", sigma=width, squeezing_db=None, erasure=None)))

    line, chains = Line(link_at, stations, erasures, own["seed"]), []
    with progress("Sampling links", len(distances)) as advance:
        for each, count in zip(distances, counts, strict=True):
            chains.append(line.chain(each, int(count or line.best_links(each)), most_shots))
            advance(1)
    lengths = {"spacing": longest or "best", "coupling": efficiency, "attenuation_length": stations.attenuation_length}
    return Repeater(
        chains=tuple(chains),
        stations=stations,
        modes=sum(block.size for block in own.blocks()) // 2,
        settings=own.describe(REPEATER.names) | lengths | {"recovery": recovery},
        seconds=time.perf_counter() - started,
        remarks=own.remarks,
    )
