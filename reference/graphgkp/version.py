"""A version that changes whenever the source does."""

import hashlib
from functools import cache
from pathlib import Path

RELEASE = "0.1.0"


@cache
def version() -> str:
    """The release and a digest of the package's Python source, such as 0.1.0+3f2a9c1b7d04. Line ends do not count."""
    package, digest = Path(__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        source = (package / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(name.encode() + hashlib.sha256(source).digest())
    return f"{RELEASE}+{digest.hexdigest()[:12]}"
