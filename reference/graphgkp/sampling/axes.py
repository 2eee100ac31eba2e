"""The settings that a sweep can vary. Flags, TOML keys and stored metadata all take their names from here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

Value: TypeAlias = str | int | float
Settings: TypeAlias = Mapping[str, Value]

FUSION = "fusion"
BARE_GRAPH = "single-block"
NOISE_TERMS = ("preparation", "gate", "ancilla", "feedforward", "detector")


@dataclass(frozen=True)
class Axis:
    kind: Literal["choice", "text", "source", "real", "whole", "covariance"]
    """A source is a name or a file. A covariance is a real or a file."""
    default: Value | None
    help: str
    choices: tuple[str, ...] = ()
    scope: Literal["all", "module", "nested", "fusion"] = "all"
    """Where it has an effect. A nested module has depth 2 or more."""


def _choice(text: str, *choices: str, scope: Literal["all", "module", "nested", "fusion"] = "all") -> Axis:
    return Axis("choice", choices[0], text, choices, scope)


AXES = {
    "graph": Axis("source", None, "A catalogue name or a graph file."),
    "input": Axis("text", None, "The input vertex."),
    "task": _choice("What is asked of the graph.", "X", "Y", "Z", "transport", "memory", FUSION),
    "lattice": Axis("source", "square", "square, hex, d4, rectangular:ASPECT or a generator's file."),
    "order": Axis("choice", None, "The quadrature order in lattice and covariance files.", ("qpqp", "qqpp")),
    "rule": _choice("Sum each coset, or keep its closest point.", "exact", "closest-coset"),
    "policy": _choice(
        "How the word is chosen.", "checks", "minimal", "reliable", "greedy", "complete-syndrome", scope="module"
    ),
    "word": Axis("text", None, "A fixed word over IXYZ, in place of the policy.", scope="module"),
    "depth": Axis("whole", 1, "Levels of concatenation.", scope="module"),
    "children": _choice("What a child module does for its parent.", "on-demand", "teleport", scope="nested"),
    "interface": _choice("Which local confidence lets a block be measured.", "basis", "block"),
    "rejected": _choice("What is kept of a rejected record.", "retained", "integrated", "ignored", scope="module"),
    "gamma_local": Axis("real", 0.0, "Least accepted log-odds of a block."),
    "gamma_frame": Axis("real", 0.0, "Least accepted log-odds of the outcome, the frame or both fused parities."),
    "gamma_module": Axis("real", None, "Least accepted log-odds of a child; else --gamma-frame.", scope="nested"),
    "fusion_policy": _choice("Which pairs a fusion attempts.", "adaptive", "transversal", scope="fusion"),
    "finish": _choice("How an adaptive fusion ends.", "checks", "minimal", scope="fusion"),
    "margin": Axis("real", 0.0, "Least accepted |P(0) - P(1)| of a fused parity.", scope="fusion"),
    "analyzer_success": Axis("real", 1.0, "The chance that a Bell analyzer yields XX besides ZZ.", scope="fusion"),
    "readout_variance": Axis("real", 0.0, "Noise on the outer measurements."),
    "amplification": _choice("Amplify after the loss, or before it.", "after", "before"),
    "covariance": Axis("covariance", None, "All the noise at once: a variance or a matrix's file."),
    **{term: Axis("covariance", None, f"An added {term} variance, or a matrix's file.") for term in NOISE_TERMS},
    "sigma": Axis("real", 0.15, "Preparation width of each physical quadrature."),
    "squeezing_db": Axis("real", None, "In place of --sigma: -10 log10(2 sigma^2)."),
    "loss": Axis("real", 0.0, "The lost fraction, 1 - eta."),
    "loss_db": Axis("real", None, "In place of --loss: -10 log10(eta)."),
    "seed": Axis("whole", 0, "The seed of every point's samples."),
}


def setting_text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def describe(settings: Mapping[str, object]) -> str:
    """For example: graph=cube, loss=0.2."""
    return ", ".join(f"{name}={setting_text(value)}" for name, value in settings.items())
