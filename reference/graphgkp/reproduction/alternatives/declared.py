"""The readings that the authors might have used, and the settings tried. Both were fixed before any was run (STUDY-6).

Each departs from the text in one respect. Combinations are not tried: among hundreds, one would fit by chance.
"""

from dataclasses import dataclass, replace

from graphgkp.reproduction.design import Design


@dataclass(frozen=True)
class Alternative:
    """One reading. The defaults are the paper as it is written."""

    name: str
    meaning: str
    preparation: float = 1
    """The factor on sigma^2."""
    channel: float = 1
    """The factor on the variance that the loss adds."""
    amplifier_first: bool = False
    among_accepted: bool = False
    paulis: str = "X"
    """A logical measurement's failure is the mean over these."""
    extra_depth: int = 0
    last_crossing: bool = False
    erasure: bool = False

    def variance(self, sigma: float, loss: float) -> float:
        """On each physical quadrature."""
        return self.preparation * sigma**2 + self.channel * (loss if self.amplifier_first else loss / (1 - loss))


ALTERNATIVES = (
    Alternative("as stated", "The variance is s + t, with s = sigma² and t = loss / (1 - loss)."),
    Alternative("loss twice", "s + 2t, the ratio that the fusion ranges suggest.", channel=2),
    Alternative("sigma² halved", "s/2 + t, which has the same ratio.", preparation=0.5),
    Alternative("loss twice, pair", "2s + 4t: that ratio again, for the noise of two blocks.", 2, 4),
    Alternative("loss halved", "s + t/2, as when a homodyne record is rescaled.", channel=0.5),
    Alternative("sigma² twice", "2s + t, as with a noisy ancilla.", preparation=2),
    Alternative("both twice", "2s + 2t, as with a vacuum variance of 1.", 2, 2),
    Alternative("amplifier first", "s + loss.", amplifier_first=True),
    Alternative("among accepted", "Failure is the share of accepted shots that are wrong.", among_accepted=True),
    Alternative("mean Pauli", "A measurement's failure is the mean over X, Y and Z.", paulis="XYZ"),
    Alternative("one level more", "L layers of self-concatenation are L + 1 levels.", extra_depth=1),
    Alternative("last crossing", "The last crossing is quoted, in either direction.", last_crossing=True),
    Alternative("loss erases", "Each block is erased with probability loss, and is otherwise perfect.", erasure=True),
)

FULL = Design(
    name="readings",
    gamma_local=(0, 1, 2),
    gamma_frame=(0, 1),
    gamma_fusion=(0, 1, 2, 3, 4, 5, 6, 8),
    step=0.025,
    shots=6000,
    relative_error=0,
)
"""A reading explains a study if, at one of these settings, it gives every range of that study."""
QUICK = replace(
    FULL, name="quick-readings", policies=("checks",), gamma_local=(0,), gamma_frame=(0,), gamma_fusion=(0, 4)
)
