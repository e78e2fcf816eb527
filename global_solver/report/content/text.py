"""Users' text, made safe to show. The command line needs this before it imports anything heavy."""

from __future__ import annotations

import re


def printable(text: str) -> str:
    """Text with a space in place of each control code but the new line."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def first_sentence(message: str) -> str:
    """The fact with which a message opens, without its place in a file or the advice after it."""
    fact = re.sub(r"^.*?:\d+: ", "", message).partition(". ")[0]
    return fact.removesuffix(".") + "."
