"""The paper's workflow without the trial tools."""

import shutil

import pytest
from helpers import PUBLISHED, ROOT
from workflows import TINY, copy_project, record, snakemake

PACKAGE = ROOT / "src/mcpmod"
TOOLS = "trials", "cli"


def test_the_library_is_a_short_list_of_packages_and_small_without_the_tools():
    assert len(list(PACKAGE.glob("*/__init__.py"))) <= 7
    ours = [
        file for file in PACKAGE.rglob("*.py") if file.relative_to(PACKAGE).parts[0] not in TOOLS
    ]
    assert sum(len(file.read_bytes().splitlines()) for file in ours) < 14_500


@pytest.mark.slow
def test_the_report_is_built_with_the_tools_deleted(tmp_path):
    project = copy_project(tmp_path / "my project")
    shutil.copytree(PUBLISHED, project / "results/published")
    for name in TOOLS:
        shutil.rmtree(project / "src/mcpmod" / name)
    (project / "my config.yaml").write_text(TINY.replace("10_100", "50"))
    snakemake(project, project=project, cores=2)
    assert (project / "manuscript/report.pdf").stat().st_size > 0
    assert (project / "results/one_trial.ipynb").read_text().count('"image/png"') == 4
    assert "validation" not in record(project)["config"]
