import lark
import pytest

from global_solver.language.parsers import parser_of

GRAMMAR, TEXT = "macros/grammar.lark", "a + 2 * b"


def tree():
    return parser_of.__wrapped__(GRAMMAR).parse(TEXT)


def test_a_stored_parser_reads_as_a_new_one_and_a_damaged_one_is_replaced(monkeypatch, tmp_path):
    monkeypatch.setenv("GLOBAL_SOLVER_CACHE", str(tmp_path))
    expected = tree()
    (stored,) = tmp_path.iterdir()
    stored.write_bytes(stored.read_bytes().replace(b"either", b"eithex"))
    assert tree() == expected and b"eithex" not in stored.read_bytes()
    monkeypatch.setattr(lark.Lark, "open", lambda *_, **__: pytest.fail("It was built again."))
    assert tree() == expected


def test_a_parser_needs_no_cache(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("GLOBAL_SOLVER_CACHE", str(tmp_path / "file" / "cache"))
    assert tree() == parser_of(GRAMMAR).parse(TEXT)
