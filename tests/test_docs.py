"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from global_solver.api.inputs.presets import read_preset

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    assert "gs" in namespace


def test_the_example_presets_are_valid(tmp_path):
    presets = []
    for block in blocks(ROOT / "docs" / "grids.md", "toml"):
        (tmp_path / "preset.toml").write_text(block)
        presets.append(read_preset(tmp_path / "preset.toml"))
    assert presets[0].settings.bounds and presets[1].chains


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.stem)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_default_preset_spells_out_the_defaults():
    assert read_preset("default").settings == type(read_preset("default").settings)()
