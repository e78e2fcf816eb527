import base64
import csv
import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_hex

import global_solver as gs
from global_solver.report.content.document import Document, Section, from_json, to_json
from global_solver.report.content.figure import Band, Bars, Figure, Line, Panel, Points, Rule
from global_solver.report.content.table import Table
from global_solver.report.drawing.colours import METHODS
from global_solver.report.drawing.draw import draw, rendered
from global_solver.report.output.folder import read_report, write_report
from global_solver.report.output.latex import table_to_latex

# Markup in HTML, broken mathtext, a LaTeX command, a formula, rich's markup and a control code.
AWKWARD = '=1+1 <script>"&</script> $\\frac{$ \\input{x} 5% a_b [red]\x1b[2J ../..'
SHOWN = AWKWARD.replace("\x1b", " ")
X = np.arange(4.0)


def document(text="Title", figure=True):
    table = Table(text, [text, "b"], {text: [[text, "-1.50"], ["short"]]}, notes=[text])
    series = [
        Band(X, X - 1, X + 1, method="global"),
        Line(X, [0, 1, np.nan, 3], label=text, method="global"),
        Bars(X, X, label="_b"),
        Points(X, -X, label="c"),
        Rule(y=0),
    ]
    panel = Panel(text, text, text, series, x_names=[text] * 4, y_names=[text] * 2)
    parts = [text, table, *[Figure(text, [panel], text)] * figure]
    return Document(text, [text], [Section(text, parts)], [text], text)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.attributes = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.texts.append(data)


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("[!.]*") if p.is_file())


def test_a_report_is_a_self_contained_page_with_files_for_papers(tmp_path):
    page = Page(write_report(tmp_path, document("My exhibit")))
    assert files_in(tmp_path) == [
        "figures/my_exhibit.pdf",
        "report.html",
        "report.json",
        "tables/my_exhibit.csv",
        "tables/my_exhibit.tex",
    ]
    assert (tmp_path / "figures/my_exhibit.pdf").read_bytes().startswith(b"%PDF")
    (source,) = (value for key, value in page.attributes if key == "src")
    svg = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    links = [value for key, value in page.attributes if key == "href" and value[0] != "#"]
    assert len(links) == 3 and all((tmp_path / link).is_file() for link in links)


def test_text_stays_text_in_every_file(tmp_path):
    page = Page(write_report(tmp_path, document(AWKWARD)))
    assert "script" not in page.tags and page.texts.count(SHOWN) >= 10
    assert ("alt", SHOWN) in page.attributes
    assert all(re.fullmatch(r"\w+(/\w+)?\.\w+", name) for name in files_in(tmp_path))
    with next(tmp_path.glob("tables/*.csv")).open(newline="") as file:
        heading, row, short = csv.reader(file)
    assert heading[1][0] == row[0][0] == row[1][0] == "'"
    assert row[2] == "-1.50" and short[1:] == ["short", ""]


def test_text_stays_text_in_latex():
    latex = table_to_latex(
        Table("a\nb", ["[x", "y"], {"": [["\\input{x} 5% $a_b$ & ~^#<", "-1.5"]]})
    )
    assert latex.splitlines()[0] == "% a b"
    assert "{[}x & y \\\\" in latex
    assert (
        r"\textbackslash{}input\{x\} 5\% \$a\_b\$ \& \textasciitilde{}\textasciicircum{}\#"
        r"\textless{} & $-1.5$ \\"
    ) in latex


def test_text_stays_text_in_a_figure():
    drawn = draw(document("$a^$").exhibits[1])
    rendered(drawn, "png")  # matplotlib raises here if it takes the text for mathematics
    assert drawn.axes[0].get_title("left") == "$a^$"
    assert [text.get_text() for text in drawn.legends[0].get_texts()] == ["$a^$", "_b", "c"]


def test_stored_data_gives_back_the_numbers():
    stored = to_json(document())
    assert json.loads(stored, parse_constant=pytest.fail)["format"] == 1
    drawn = draw(from_json(stored).exhibits[1])
    np.testing.assert_array_equal(drawn.axes[0].lines[0].get_ydata(), [0, 1, np.nan, 3])
    assert [bar.get_height() for bar in drawn.axes[0].patches] == X.tolist()


def test_a_method_keeps_its_colour_in_any_company():
    def colours(*methods):
        drawn = draw(Figure("", [Panel("", "", "", [Line(X, X, method=m) for m in methods])]))
        return {m: to_hex(x.get_color()) for m, x in zip(methods, drawn.axes[0].lines, strict=True)}

    everyone = colours("other", *METHODS, "another")
    assert len(set(everyone.values())) == len(everyone)
    assert colours("piecewise", "order1").items() <= everyone.items()


def test_drawing_leaves_matplotlib_as_it_was(tmp_path):
    before = dict(dict.items(matplotlib.rcParams))
    write_report(tmp_path, document())
    assert dict(dict.items(matplotlib.rcParams)) == before


def test_a_new_report_removes_the_old_ones_files_and_no_others(tmp_path):
    write_report(tmp_path, document("Old"))
    (tmp_path / "figures/mine.pdf").write_text("kept")
    write_report(tmp_path, document("New", figure=False))
    assert not list(tmp_path.rglob("old.*"))
    write_report(tmp_path, Document("Words alone", []))
    assert files_in(tmp_path) == ["figures/mine.pdf", "report.html", "report.json"]


def test_exhibits_of_one_title_get_different_files(tmp_path):
    tables = [Table(title, ["a"], {"": [[title]]}) for title in ("π", "ü", "A b", "a-b")]
    write_report(tmp_path, Document("", [], [Section("", tables)]))
    assert len(list(tmp_path.glob("tables/*.csv"))) == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "damaged"),
        ("[]", "damaged"),
        ('{"format": 1, "document": {"kind": "os"}}', "damaged"),
        ('{"format": 2}', "format 2"),
    ],
)
def test_unreadable_data_is_refused(tmp_path, text, message):
    (tmp_path / "report.json").write_text(text)
    with pytest.raises(gs.InputError, match=message):
        read_report(tmp_path)
