from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.formats.text.csv_text import as_text, from_text


@settings(max_examples=300)
@given(st.text("=+-@' \t\ra1", max_size=5))
def test_no_cell_starts_a_formula_and_every_text_comes_back(text):
    cell = as_text(text)
    assert not cell.lstrip(" ").startswith(("=", "+", "-", "@")) and not cell.startswith(("\t", "\r"))
    assert from_text(cell) == text
