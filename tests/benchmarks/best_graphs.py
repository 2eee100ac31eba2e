"""Prints the table of docs/search.md: the catalogue's best graphs beside the paper's and another project's.

python tests/benchmarks/best_graphs.py [SHOTS [LEAST_BLOCKS]]
"""

import json
import sys
from pathlib import Path

from graphgkp.intervals import Interval
from graphgkp.sampling.search.scoring import Score
from graphgkp.studies import simulate

PEERS = Path(__file__).resolve().parents[3] / "shared" / "peers" / "loss_polynomials.json"
NOISE = {"lattice": "hex", "sigma": 0.15, "loss": 0.15}
TASKS = {"transport": ("transport",), "pauli": ("X", "Y", "Z")}
SEED = 1
"""The searches ran at seed 0."""


def failure(graph: object, tasks: tuple[str, ...], shots: int) -> Interval:
    counts = tuple(simulate(graph, task=task, shots=shots, seed=SEED, **NOISE).counts.failures for task in tasks)
    return Score(shots, counts, counts).failure


def peers(blocks: int) -> list[dict[str, object]]:
    """Its graphs of this size, whichever task it chose them for."""
    rows = json.loads(PEERS.read_text())["rows"] if PEERS.exists() else []
    graphs = {json.dumps(row["edges"]) for row in rows if max(map(max, row["edges"])) == blocks}
    return [{"edges": json.loads(edges)} for edges in sorted(graphs)]


def cell(graphs: list[object], tasks: tuple[str, ...], shots: int) -> str:
    best = min((failure(graph, tasks, shots) for graph in graphs), key=lambda each: each.value, default=None)
    return f"{best.value:.4f} ± {best.high - best.value:.4f}" if best else "none"


def main(shots: int = 200_000, least_blocks: int = 4) -> None:
    for name, tasks in TASKS.items():
        for blocks in range(least_blocks, 11):
            ours = f"best-{name}-{blocks}"
            cells = (cell(graphs, tasks, shots) for graphs in ([ours], [f"family-{blocks + 1}"], peers(blocks)))
            print(f"| `{ours}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
