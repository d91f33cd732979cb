"""The manual's code runs, and its links lead somewhere."""

import re

import pytest
from helpers import CONFIG, ROOT

from mcpmod.settings.config import load_config

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_library_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec("\n".join(blocks("library.md", "python")), names)
    assert names["result"].selected == "emax" and len(names["again"]) == 25


def test_the_study_in_the_guide_is_valid(tmp_path):
    (tmp_path / "mine.yaml").write_text(blocks("scenarios.md", "yaml")[0])
    assert load_config([CONFIG, tmp_path / "mine.yaml"]).studies["mine"].n_per_dose == (8, 12, 16)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
