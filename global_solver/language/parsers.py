"""A parser for each grammar, kept on disk: building one takes longer than reading most models."""

from __future__ import annotations

import hashlib
import io
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import lark

from global_solver.errors import WriteError
from global_solver.files import write_atomically
from global_solver.resources import cache_folder

_FOLDER = Path(__file__).parent
_CHECKSUM_BYTES = 32


@cache
def parser_of(grammar: str) -> lark.Lark:
    """The parser of a grammar's file. Lark's own cache would trust a damaged entry."""
    texts = [path.read_bytes() for path in sorted(_FOLDER.rglob("*.lark"))]
    key = hashlib.sha256(repr((grammar, texts, lark.__version__, sys.version)).encode())
    stored = cache_folder() / f"parser_{key.hexdigest()[:24]}"

    def sealed(entry: bytes) -> bytes:
        return hashlib.sha256(key.digest() + entry).digest() + entry

    with suppress(OSError):
        content = stored.read_bytes()
        if content == sealed(content[_CHECKSUM_BYTES:]):
            return lark.Lark.load(io.BytesIO(content[_CHECKSUM_BYTES:]))
    parser = lark.Lark.open(str(_FOLDER / grammar), parser="lalr", import_paths=[str(_FOLDER)])
    parser.save(saved := io.BytesIO())
    with suppress(OSError, WriteError):
        write_atomically(stored, sealed(saved.getvalue()))
    return parser
