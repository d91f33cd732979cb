"""The manual's code runs, and its links lead somewhere."""

import re
import shutil

import pytest
import yaml
from helpers import CONFIG, ROOT

from mcpmod.studies.settings.config import load_config

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.slow
def test_the_library_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec("\n".join(blocks("library.md", "python")), names)
    assert names["result"].selected == "emax" and len(names["again"]) == 25
    binary = names["binary"]  # against R's glm, MCPMod and ED
    assert list(binary.table.t) == pytest.approx([3.232643, 3.640459], abs=1e-4)
    assert (binary.med, binary.effective_dose(0.9)) == pytest.approx((6.391498, 59.72114), rel=1e-3)


@pytest.mark.parametrize("recipe", blocks("scenarios.md", "yaml"))
def test_each_recipe_for_a_study_is_valid(recipe, tmp_path):
    settings = yaml.safe_load(recipe)
    if not {"studies", "regressions"} & {*settings}:
        settings = {"studies": {"mine": {"based_on": "paper"} | settings}}
    (tmp_path / "mine.yaml").write_text(yaml.dump(settings))
    shutil.copy(ROOT / "examples/restricted_mean.py", tmp_path / "mine.py")
    config = load_config([CONFIG, tmp_path / "mine.yaml"])
    assert "mine" in {*config.regressions, *(study.name for study in config.studies.values())}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_page_on_development_names_modules_that_exist():
    text = (ROOT / "docs/development.md").read_text(encoding="utf-8")
    files = re.findall(r"(?<![\w/])(?:methods|studies|workflow|trials|kernels)/[\w/]+\.\w+", text)
    assert len(files) > 25
    assert [file for file in files if not (ROOT / "src/mcpmod" / file).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_headings(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#([^)]+)", page.read_text("utf-8")):
        text = (page.parent / file if file else page).read_text("utf-8").lower()
        headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
