"""Where the `specs/` folder is: in the checkout, or beside the package in an installed wheel."""

from pathlib import Path


def specs_path() -> Path:
    parent = Path(__file__).resolve().parent.parent
    return parent.parent / "specs" if parent.name == "reference" else parent / "graphgkp_specs"
