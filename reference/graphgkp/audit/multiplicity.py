"""The spread of the multiplicity factor R, which closest coset leaves out (SECTOR-10).

The two rules agree where R is the same in every sector that the record allows. The range of log R over those sectors
bounds the error in any log-odds.
"""

from dataclasses import dataclass, replace

import numpy as np

from graphgkp import limits
from graphgkp.audit.answers import Answers
from graphgkp.audit.parities import label_of
from graphgkp.audit.records import Requests
from graphgkp.audit.tally import Spread
from graphgkp.errors import require_at_most
from graphgkp.exact.codes.code import require_one_qubit
from graphgkp.exact.strategy import Rejected, Rule
from graphgkp.fast import Experiment, Shots, log_multiplicities, run_shots, sector_log_weights
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.simulation.batches import Simulated, Tally

_TABLE_ENTRIES = 1 << 19


@dataclass(frozen=True, kw_only=True)
class Multiplicities(Tally):
    """Of log R in each accessible shot, among the sectors that agree with the observed checks."""

    likeliest: Spread
    """Its value in the likeliest sector."""
    deviation: Spread
    """Its standard deviation under the exact posterior."""
    range: Spread
    """Its largest value less its smallest."""


class MultiplicitySampler(Simulated[Multiplicities]):
    """Samples the first innermost module of an experiment, on its own, with every record retained."""

    def __init__(self, experiment: Experiment) -> None:
        code, what = experiment.levels[-1], "The table of multiplicities"
        require_one_qubit(code, what)
        require_at_most("The number of blocks", code.blocks, limits.GRAPH_BLOCKS, f"{what} lists every sector.")
        word = experiment.strategy.word if len(experiment.levels) == 1 else None
        strategy = replace(experiment.strategy, rule=Rule.EXACT, rejected=Rejected.RETAINED, word=word)
        self.module = Experiment(code, experiment.tower.noises[0].gaussian(what), strategy)

    @property
    def normals(self) -> int:
        return self.module.normals

    @property
    def chunk_shots(self) -> int:
        return max(1, min(self.module.chunk_shots, max(8, _TABLE_ENTRIES >> self.module.levels[0].blocks + 1)))

    def count(self, normals: Floats) -> Multiplicities:
        likeliest, deviation, extent = map(
            Spread.of, self.measure(run_shots(self.module, self.module.displace(normals)))
        )
        return Multiplicities(shots=len(normals), likeliest=likeliest, deviation=deviation, range=extent)

    def measure(self, shots: Shots) -> Floats:
        """A row for each field of `Multiplicities`, and a column for each accessible shot."""
        code, noisy = self.module.levels[0], self.module.noisy
        factors = log_multiplicities(code, noisy, shots.residuals)
        weights, syndromes = sector_log_weights(code, noisy, shots.residuals), np.arange(2 << code.blocks) >> 2
        columns = []
        for index in map(int, np.flatnonzero(Answers.of(shots).accessible)):
            checks = np.array(Requests(self.module).branch_of(shots, index).restriction, dtype=np.int64)
            mismatch = syndromes ^ code.syndrome(label_of(shots.classes[index]))
            allowed = ~(np.bitwise_count(checks[:, None] & mismatch) & 1).any(axis=0)
            logs, posterior = factors[index, allowed], np.exp(weights[index, allowed] - weights[index, allowed].max())
            variance = np.average((logs - np.average(logs, weights=posterior)) ** 2, weights=posterior)
            columns.append((logs[posterior.argmax()], np.sqrt(variance), np.ptp(logs)))
        return np.reshape(columns, (-1, 3)).T
