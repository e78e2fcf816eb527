"""HTML: a table, and the one self-contained page that shows a document."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files

from global_solver.report.content.document import Document
from global_solver.report.content.figure import Figure
from global_solver.report.content.table import Table
from global_solver.report.content.text import printable

# The page runs no script and fetches nothing, and tells the browser so.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def page(document: Document, images: Sequence[bytes], links: Sequence[Mapping[str, str]]) -> str:
    """The page, given each figure as SVG and, for each exhibit, its files' paths by label."""
    image, link = iter(images), iter(links)
    body = [f"<h1>{_text(document.title)}</h1>"]
    body += [f'<p class="subtitle">{_text(document.subtitle)}</p>'] * bool(document.subtitle)
    body += [_box("verdict", document.verdict), _box("warnings", document.warnings), "<nav>"]
    body += [f'<a href="#s{k}">{_text(s.title)}</a>' for k, s in enumerate(document.sections)]
    body.append("</nav>")
    for k, section in enumerate(document.sections):
        body.append(f'<h2 id="s{k}">{_text(section.title)}</h2>')
        for part in section.parts:
            if isinstance(part, str):
                body.append(f"<p>{_text(part)}</p>")
            else:
                shown = _table(part) if isinstance(part, Table) else _image(part, next(image))
                title = "" if part.title == section.title else part.title
                body.append(f"<figure>{_caption(title, next(link))}\n{shown}</figure>")
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    head = [
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(document.title)}</title>",
        f"<style>\n{style}</style>",
    ]
    lines = ['<!DOCTYPE html>\n<html lang="en">\n<head>', *head, "</head>\n<body><main>", *body]
    return "\n".join([*lines, "</main></body>\n</html>\n"])


def table_to_html(table: Table) -> str:
    """A table with its title and notes, as a notebook shows it."""
    # The two classes keep MathJax from reading what stands between dollar signs.
    title = f"<p><strong>{_text(table.title)}</strong></p>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{title}\n{_table(table)}</div>'


def _table(table: Table) -> str:
    def row(tag: str, cells: Iterable[str]) -> str:
        sides = ["left"] * table.labels + ["right"] * len(table.columns)
        shown = (
            f'<{tag} style="text-align:{side}">{_text(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=False)
        )
        return f"<tr>{''.join(shown)}</tr>"

    lines = ['<div class="scroll"><table>', f"<thead>{row('th', table.columns)}</thead>"]
    for heading, rows in table.rows():
        across = f'<th colspan="{len(table.columns)}" style="text-align:left">'
        lines += ["<tbody>", *[f"<tr>{across}{_text(heading)}</th></tr>"] * bool(heading)]
        lines += [*(row("td", cells) for cells in rows), "</tbody>"]
    return "\n".join([*lines, "</table></div>", _note(" ".join(table.notes))])


def _image(figure: Figure, svg: bytes) -> str:
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return f'<img alt="{_text(figure.title)}" src="{source}">\n{_note(figure.caption)}'


def _caption(title: str, links: Mapping[str, str]) -> str:
    anchors = "".join(f'<a href="{escape(path)}">{label}</a>' for label, path in links.items())
    return f"<figcaption><span>{_text(title)}</span>{anchors}</figcaption>"


def _box(kind: str, paragraphs: Sequence[str]) -> str:
    inside = "".join(f"<p>{_text(paragraph)}</p>\n" for paragraph in paragraphs)
    return f'<div class="{kind}">\n{inside}</div>' if inside else ""


def _note(text: str) -> str:
    return f'<p class="note">{_text(text)}</p>' if text else ""


def _text(text: str) -> str:
    return escape(printable(text))
