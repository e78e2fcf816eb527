"""Turning a user's file into text, whichever editor saved it."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from global_solver.errors import InputError, Location
from global_solver.language.limits import FILE_BYTES

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_LINE_END = re.compile("\r{0,2}\n|[\r\x85\u2028\u2029]")
_SPACES = "\xa0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
# Marks in mid-file, zero-width characters, the soft hyphen, and the end-of-file byte of DOS.
_INVISIBLE = "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad\x1a"
_PLAIN = str.maketrans(_SPACES + "\u2212", " " * len(_SPACES) + "-", _INVISIBLE)


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of a file, with Unix line ends and ordinary spaces.

    `encoding` is for a file that does not show its own, by a mark or by the zeros of UTF-16.
    """
    here = Location(str(path))
    try:
        with path.open("rb") as file:
            data = file.read(FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror or error}.", here) from None
    if len(data) > FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {FILE_BYTES:,} bytes.", here)
    try:
        text = _decode(data, encoding)
    except UnicodeError:
        text = None
    if text is None or "\0" in text:
        raise InputError("This is not a text file, or it is damaged. Save it as UTF-8.", here)
    return _LINE_END.sub("\n", text).translate(_PLAIN)


def _decode(data: bytes, encoding: str | None) -> str:
    for marks, marked in _MARKS:
        if data.startswith(marks):
            return data.decode(marked)
    if data.count(0) > len(data) / 4:  # ASCII in UTF-16 has a zero in every other byte
        return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    if encoding and not data.startswith(codecs.BOM_UTF8):
        return data.decode(encoding)
    lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    return "".join(map(_decode_line, lines))  # a file that several editors wrote mixes encodings


def _decode_line(line: bytes) -> str:
    """Only comments and labels hold more than ASCII, so a wrong code page changes no number.

    Latin-1 is Windows-1252 but for control characters, one of which would end a comment's line.
    """
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")
