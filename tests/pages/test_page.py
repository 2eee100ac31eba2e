"""Pages and plots keep users' text as text, and need nothing from outside."""

import re
from html.parser import HTMLParser

import matplotlib

from graphgkp.intervals import binomial_interval
from graphgkp.pages.figures import figure, figure_bytes, inline_image, plot_intervals
from graphgkp.pages.page import FOLDED_ROWS, column_kinds, render_page
from graphgkp.pages.section import Image, Section, Table

NAME = '"><script>alert(1)</script> =1+1 $x$ {{ 7*7 }}'


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def test_text_stays_text_in_every_place():
    parts = (NAME, Table((NAME,), ((NAME,),), NAME), Image(b"png", NAME, NAME))
    section = Section(NAME, NAME, (NAME,), ((NAME,),), (NAME,), True, parts)
    page = Parsed(render_page(NAME, [section, Section("", "")], subtitle=NAME, headlines=[(NAME, NAME)]))
    assert "script" not in page.tags
    assert page.text.count(NAME) == 16
    assert ("alt", NAME) in page.attributes
    assert all(value.startswith(("#", "data:")) for name, value in page.attributes if name in ("src", "href"))
    assert not re.search(r"url\(|@import", page.text)


def test_a_name_that_is_not_utf8_can_be_written():
    assert "a\N{REPLACEMENT CHARACTER}b" in render_page("a\udcffb", []).encode().decode()


def test_a_long_table_is_folded_unless_its_check_failed():
    rows = (("1",),) * (FOLDED_ROWS + 1)
    assert "<details>" in render_page("", [Section("", "", ("n",), rows, passed=True)])
    assert "<details open>" in render_page("", [Section("", "", ("n",), rows, passed=False)])


def test_columns_are_told_apart():
    table = Table(("a", "b", "c"), (("0 [0, 1e-05]", "+XZ", "X"), ("-", "IY", "transport")))
    assert column_kinds(table) == ["number", "word", "text"]


def test_plots_parse_no_mathematics_and_still_label_logarithmic_axes():
    with matplotlib.rc_context({"text.usetex": True}), figure() as (drawn, (axes,)):
        axes.set(yscale="log", title="$\\nosuchcommand{$ 立方体")
        plot_intervals(axes, [1, 2, 3], [binomial_interval(k, 10**5) for k in (0, 10, 4000)], label="$x$")
        axes.legend()
    assert "10⁻³" in [label.get_text() for label in axes.get_yticklabels()], "a notebook draws the figure itself"
    assert inline_image(drawn, "A plot.").png.startswith(b"\x89PNG")
    drawing = figure_bytes(drawn, "svg").decode()
    assert "<!-- 10⁻³ -->" in drawing
    assert "mathdefault" not in drawing


def test_a_symmetric_logarithmic_axis_is_labelled_too():
    with figure() as (drawn, (axes,)):
        axes.set_yscale("symlog", linthresh=1e-3)
        axes.plot([-0.1, 0, 1])
    drawing = figure_bytes(drawn, "svg").decode()
    assert "<!-- 10⁻² -->" in drawing and "mathdefault" not in drawing
