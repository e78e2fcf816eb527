"""What identifies this code: its version, and fingerprints of its sources."""

from __future__ import annotations

import hashlib
from functools import cache
from pathlib import Path

VERSION = "0.1.0"


@cache
def fingerprint(*marks: bytes) -> bytes:
    """SHA-256 of the package's source files: those that hold one of `marks`, or else all."""
    sources = sorted(path.read_bytes() for path in Path(__file__).parent.rglob("*.py"))
    chosen = (source for source in sources if not marks or any(m in source for m in marks))
    return hashlib.sha256(b"".join(chosen)).digest()
