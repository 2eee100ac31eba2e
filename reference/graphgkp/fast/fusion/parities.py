"""From the posterior of two parities to margins, a status and counts (FUSION-6)."""

from dataclasses import dataclass

import numpy as np

from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.simulation.batches import Tally


@dataclass(frozen=True, kw_only=True)
class FusionCounts(Tally):
    """The first four are disjoint, and add up to the shots."""

    successes: int = 0
    partial_erasures: int = 0
    full_erasures: int = 0
    accepted_faults: int = 0
    partial_faults: int = 0
    """The partial erasures whose one accepted parity is wrong."""
    claimed_faults: float = 0.0
    """The sum, over accepted fusions, of the decoder's own probability of a fault."""
    attempts: int = 0
    blocks_used: int = 0

    def __repr__(self) -> str:
        return (
            f"<FusionCounts: {self.successes:,} successes in {self.shots:,} shots; "
            f"{self.partial_erasures:,} partial and {self.full_erasures:,} full erasures, "
            f"{self.accepted_faults:,} faults ({self.claimed_faults:,.1f} claimed)>"
        )


@dataclass(frozen=True, eq=False)
class Parities:
    """A batch of joint measurements. A pair of columns is XX then ZZ, and a sector is xx + 2 zz."""

    log_posterior: Floats
    """[shots, 4], over the flips of the raw parities. It is uniform in what was not measured."""
    measured: Booleans
    truth: Integers
    """[shots, 2]: the flips that really happened."""
    least_margin: float
    least_confidence: float

    @property
    def posterior(self) -> Floats:
        return np.exp(self.log_posterior)

    @property
    def _leads(self) -> Floats:
        return np.where(self.measured, self.posterior @ np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]]), 0.0)

    @property
    def margins(self) -> Floats:
        return np.abs(self._leads)

    @property
    def decision(self) -> Integers:
        """[shots, 2]: each parity's likelier flip."""
        return (self._leads < 0).astype(np.int64)

    @property
    def confidence(self) -> Floats:
        """[shots]: the log-odds of the likeliest sector, Gamma_fus."""
        *others, best = np.sort(self.log_posterior, axis=1).T
        return np.asarray(best - np.logaddexp.reduce(others, axis=0))

    @property
    def accepted(self) -> Booleans:
        passing = self.measured & (self.margins >= self.least_margin)
        return passing & (self.confidence >= self.least_confidence)[:, None] if self.least_confidence else passing

    def _counted(self, attempts: int, blocks_used: int) -> FusionCounts:
        accepted, decision = self.accepted, self.decision
        kept, wrong = accepted.sum(axis=1), (accepted & (decision != self.truth)).any(axis=1)
        claimed = self.posterior * (np.arange(4) != (decision @ (1, 2))[:, None])
        return FusionCounts(
            shots=len(kept),
            successes=int(((kept == 2) & ~wrong).sum()),
            partial_erasures=int((kept == 1).sum()),
            full_erasures=int((kept == 0).sum()),
            accepted_faults=int(((kept == 2) & wrong).sum()),
            partial_faults=int(((kept == 1) & wrong).sum()),
            claimed_faults=float(claimed[kept == 2].sum()),
            attempts=attempts,
            blocks_used=blocks_used,
        )


def parity_bits(sectors: Integers) -> Integers:
    return sectors[:, None] >> np.arange(2) & 1
