"""Record a release: `python tests/releases/record.py tests/releases/COMMIT`, with that commit installed.

It writes a small file of every stored format, and the examples of the manual in the current folder.
Never run it again on a folder that exists.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

INPUTS = {
    "records.json": '{"version": 1, "graph": "triangle", "covariance": "0.04", "records": [\n'
    '{"id": "a", "word": "ZZ", "residuals": [[0.1, -0.2], [0.3, 0.05]], "outcomes": [0, 1]},\n'
    '{"id": "b", "task": "memory", "residuals": [[0.1, -0.2], [0.25, 0.3]], "syndrome": [1]}]}\n',
    "records.csv": "id,q1,p1,q2,p2,outcome1,outcome2\na,0.1,-0.2,0.3,0.05,0,1\n",
    "plan.toml": 'version = 1\nout = "counts.csv"\nshots = 300\nloss = "0.1:0.2:0.1"\n\n'
    '[[grid]]\ngraph = "cube"\n\n[[grid]]\ngraph = "decorated-pentagon"\ntask = "transport"\ngamma_local = 2\n\n'
    '[[grid]]\ngraph = "triangle"\ndepth = 2\nlattice = "hex"\n',
}
RARE = "sweep triangle --policy checks --loss 0.03 --importance --relative-error 0.3 --workers 1 --out estimates.jsonl"
GRADED = "verify --vectors vectors --answers replies.jsonl --json > verify.json"
CONFORMANCE = (
    "vectors triangle --loss 0.2 --op decode --op local_posterior --op accessibility --count 2 -o vectors",
    "verify --vectors vectors --requests requests.jsonl",
    "serve < requests.jsonl > replies.jsonl",
    GRADED,
)
EXACT = {
    "posteriors.json": "decode records.json --out posteriors.json",
    "posteriors.jsonl": "decode records.json --out posteriors.jsonl",
    "posteriors.csv": "decode triangle records.csv --word ZZ --covariance 0.04 --out posteriors.csv",
}
"""Each output that a later release must write again with the same values, and its command."""
SHAPED = {
    "code.json": "code decorated-pentagon --json > code.json",
    "simulate.json": "simulate cube --loss 0.2 --gamma-local 1 --shots 500 --json > simulate.json",
    "counts.csv": "sweep plan.toml --workers 1",
    "estimates.jsonl": RARE,
    "sweep.json": "sweep plan.toml --workers 1 --json > sweep.json",
    "plot.json": "plot counts.csv --json > plot.json",
    "prove.json": "prove cube-polynomial eq:carry_intertwining --workers 1 --json > prove.json",
    "audit.json": "audit cube --loss 0.3 --shots 2000 --ablation-shots 200 --worst 1 --no-files --json > audit.json",
    "report.json": "report triangle --shots 500 --json > report.json",
}
"""Each output whose fields it must keep."""
LATER_INPUTS = {
    "gate.txt": "0.01 0\n0 0.02\n",
    "wide.toml": 'out = "wide.csv"\nshots = 100\nloss = 0.1\nbare = true\n\n[[grid]]\ngraph = "surface:5"\n\n'
    '[[grid]]\ngraph = "triangle"\ntask = "fusion"\nfinish = "minimal"\nanalyzer_success = 0.5\n\n'
    '[[grid]]\ngraph = "triangle"\nword = "ZZ"\ndepth = [1, 2]\nreadout_variance = 0.01\ngate = "gate.txt"\n\n'
    '[[grid]]\ngraph = "steane"\ntask = ["transport", "memory"]\npolicy = "reliable"\n',
}
SEARCH = "search --blocks 3 --policy checks --loss 0.2 --shots 300 --top 2 --workers 1"
SHOTS = "audit triangle --word ZZ --loss 0.2 --shots 200"
RESUMED = {
    "wide.csv": "sweep wide.toml --workers 1",
    "search.jsonl": f"{SEARCH} --task X --depth 2",
    "search-fusion.jsonl": f"{SEARCH} --task fusion --fusion-policy adaptive --out search-fusion.jsonl",
}
"""Since 9c0c3b6: each journal, and the command that wrote it and must find it complete."""
LATER_SHAPED = {
    "search.json": f"{SEARCH} --task worst --out other.jsonl --json > search.json",
    "failure.json": "bound failure triangle --loss 0.1 --effort 0.01 --json > failure.json",
    "error.json": "bound error single-block --loss 0.1 --effort 0.1 --json > error.json",
    "threshold.json": "threshold triangle --loss 0.1 --depth 2 --population 1024 --no-files --json > threshold.json",
}
HARDWARE = (
    "vectors triangle --word ZZ --loss 0.2 --widths 3,4,1,5 --count 20 --out bench",
    f"{SHOTS} --write-shots shots.npz",
)


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir()
    for name, text in (INPUTS | LATER_INPUTS).items():
        (folder / name).write_text(text)
    for command in (
        *CONFORMANCE,
        *EXACT.values(),
        *SHAPED.values(),
        *RESUMED.values(),
        *LATER_SHAPED.values(),
        *HARDWARE,
    ):
        subprocess.run(f"{shlex.quote(sys.executable)} -m graphgkp {command}", shell=True, check=True, cwd=folder)
    for picture in (*folder.glob("*.html"), *folder.glob("*.png")):
        picture.unlink()
    (folder / "other.jsonl").unlink()
    (folder / "examples").mkdir()
    for page in Path("docs").glob("*.md"):
        if blocks := [found[0] for found in EXAMPLE.finditer(page.read_text())]:
            (folder / "examples" / page.name).write_text("\n".join(blocks) + "\n")
