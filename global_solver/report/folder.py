"""A report in a folder: report.html, its data in report.json, and figures/ and tables/."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from global_solver.errors import InputError
from global_solver.files import write_atomically
from global_solver.ranks import map_items, on_first_rank
from global_solver.report.csv_tables import table_to_csv
from global_solver.report.document import Document, from_json, to_json
from global_solver.report.figure import Figure
from global_solver.report.latex import table_to_latex
from global_solver.report.page import page
from global_solver.report.table import Table

PAGE, DATA = "report.html", "report.json"
_LONGEST_STEM = 60


def write_report(folder: Path, document: Document) -> Path:
    """Write a document in place of the folder's earlier one, and give the path of its page.

    Everything is drawn before anything is written, and the page comes last.

    Examples
    --------
    >>> write_report(folder, Document("A study", ["Risk matters."])).name
    'report.html'
    """
    data = to_json(document)
    contents = _contents(from_json(data))
    on_first_rank(lambda: _replace(folder, {DATA: data, **contents}))
    return folder / PAGE


def write_notice(folder: Path, document: Document) -> Path:
    """Replace the page alone, by a document of words. An earlier report's data is not lost."""
    write_atomically(folder / PAGE, page(document, [], []))
    return folder / PAGE


def read_report(folder: Path) -> Document:
    """The document that `write_report` stored in a folder."""
    try:
        return from_json((folder / DATA).read_bytes())
    except OSError as error:
        raise InputError(f"{folder / DATA} cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{folder / DATA} cannot be read: {error}.") from None


def remove_report(folder: Path) -> None:
    """Remove a folder's report, if it has one. Files that it did not write stay."""
    _remove(folder, [PAGE, *_earlier_files(folder), DATA])


def _replace(folder: Path, contents: dict[str, str | bytes]) -> None:
    _remove(folder, [PAGE, *(path for path in _earlier_files(folder) if path not in contents)])
    for path, content in contents.items():
        write_atomically(folder / path, content)


def _svg_and_pdf(figure: Figure) -> tuple[bytes, bytes]:
    from global_solver.report.drawing import draw, rendered  # matplotlib is slow to import

    drawn = draw(figure)
    return rendered(drawn, "svg"), rendered(drawn, "pdf")


def _contents(document: Document) -> dict[str, str | bytes]:
    contents: dict[str, str | bytes] = {}
    figures = [exhibit for exhibit in document.exhibits if not isinstance(exhibit, Table)]
    drawn = iter(map_items(_svg_and_pdf, figures))
    images, links = [], _links(document)
    for exhibit, paths in zip(document.exhibits, links, strict=True):
        if isinstance(exhibit, Table):
            contents[paths["CSV"]] = table_to_csv(exhibit)
            contents[paths["LaTeX"]] = table_to_latex(exhibit)
        else:
            image, contents[paths["PDF"]] = next(drawn)
            images.append(image)
    return contents | {PAGE: page(document, images, links)}


def file_stems(document: Document) -> list[str]:
    """A distinct file name for each exhibit, from the letters and digits of its title."""
    taken: list[tuple[type, str]] = []
    for exhibit in document.exhibits:
        words = re.findall(r"[a-z0-9]+", exhibit.title.lower())
        stem = first = "_".join(words)[:_LONGEST_STEM] or "untitled"
        count = 1
        while (type(exhibit), stem) in taken:
            count += 1
            stem = f"{first}_{count}"
        taken.append((type(exhibit), stem))
    return [stem for _, stem in taken]


def _links(document: Document) -> list[dict[str, str]]:
    return [
        {"CSV": f"tables/{stem}.csv", "LaTeX": f"tables/{stem}.tex"}
        if isinstance(exhibit, Table)
        else {"PDF": f"figures/{stem}.pdf"}
        for exhibit, stem in zip(document.exhibits, file_stems(document), strict=True)
    ]


def _earlier_files(folder: Path) -> list[str]:
    with suppress(InputError, AttributeError, TypeError):
        return [path for paths in _links(read_report(folder)) for path in paths.values()]
    return []


def _remove(folder: Path, paths: list[str]) -> None:
    for path in paths:
        try:
            (folder / path).unlink(missing_ok=True)
        except NotADirectoryError:
            continue
        except OSError as error:
            raise InputError(f"{folder / path} cannot be replaced: {error.strerror}.") from None
    for name in {Path(path).parent for path in paths} - {Path()}:
        with suppress(OSError):
            (folder / name).rmdir()
