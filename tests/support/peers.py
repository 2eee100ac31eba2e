"""Other projects' published figures, which lie beside the checkout and are never committed."""

import json
from pathlib import Path
from typing import Any

import pytest

PEERS = Path(__file__).resolve().parents[3] / "shared" / "peers"


def peer_file(name: str) -> Any:
    """The parsed file, such as "lattices.json". Skips the calling test where the file is absent."""
    path = PEERS / name
    if not path.is_file():
        pytest.skip(f"the published figures ../shared/peers/{name} are not beside this checkout")
    return json.loads(path.read_text(encoding="utf-8"))
