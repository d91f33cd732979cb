"""Which code stands behind a cell, and behind a figure."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, dose_entry, find_entry

from mcpmod import sources
from mcpmod.studies.chunks import Chunk
from mcpmod.trials.validation.extension import VALIDATION
from mcpmod.workflow.kinds import KINDS

ALL_KINDS = KINDS | {"validation": VALIDATION.kind}
DOSE_KINDS = {"mcpmod", "comparators", "custom"}


@pytest.fixture
def changed_by(tmp_path, monkeypatch):
    """A function that edits a copy of the package, and gives the kinds whose digest changes."""

    def digests():
        for function in vars(sources).values():
            getattr(function, "cache_clear", lambda: None)()
        return {name: kind.code for name, kind in ALL_KINDS.items()}

    def edit(file, old, new):
        before, path = digests(), package / file
        assert old in path.read_text(encoding="utf-8")
        path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
        return {name for name, digest in digests().items() if digest != before[name]}

    package = shutil.copytree(sources.PACKAGE, tmp_path / "mcpmod")
    monkeypatch.setattr(sources, "PACKAGE", package)
    yield edit
    monkeypatch.undo()
    digests()


@pytest.mark.parametrize(
    ("file", "old", "new", "kinds"),
    [
        ("trials/settings/design.py", "is not allowed", "is refused", set()),
        ("trials/settings/features.py", "go together", "belong together", set()),
        ("studies/settings/censoring.py", '{"time", "events"},', "", set()),
        ("studies/settings/schema.py", "is missing", "is absent", set()),
        ("methods/curves/specs.py", "is taken", "is in use", set()),
        ("methods/curves/shapes.py", "is convex. The", 'bends up. "\n                "The', set()),
        ("methods/survival/explanations.py", "too few", "not enough", set()),
        ("studies/estimates.py", "(1 - proportion)", "(2 - proportion)", set()),
        ("methods/survival/comparators.py", "-sigma * beta", "sigma * beta", {"comparators"}),
        ("methods/survival/newton.py", "1e-14", "1e-8", {"comparators", "validation"}),
        ("kernels/weibull/refits.py", "import", "import extra,", {"regression", "validation"}),
        ("trials/inference/conclusion.py", "BETTER = 1.0", "BETTER = 2.0", {"validation"}),
        ("methods/curves/shapes.py", "1.5 * highest", "highest", {*DOSE_KINDS, "validation"}),
        ("studies/dose/experiments.py", "-20.64", "-20", DOSE_KINDS),
        ("studies/chunks.py", "last - first)", "last)", set(ALL_KINDS)),
        ("fingerprint.py", "[:16]", "[:15]", set(ALL_KINDS)),
    ],
)
def test_an_edit_changes_the_digests_of_the_cells_that_it_can_change(
    changed_by, file, old, new, kinds
):
    assert changed_by(file, old, new) == kinds


def test_the_code_after_an_error_counts(changed_by):
    after = "return (highest / crossing("
    assert "mcpmod" in changed_by("methods/curves/shapes.py", after, after.replace("/", "*"))


@pytest.mark.parametrize(
    "entry",
    [
        lambda: dose_entry("emax", 5, {"dropout": 0.2}, permutations=19),
        lambda: dose_entry("emax", 5, 0.25, strategies=["Cox"], distribution="gompertz"),
        lambda: find_entry(p=3, n=20),
        lambda: find_entry(None, {"table": "validation"}, study="combined", scenario="emax"),
    ],
    ids=["mcpmod", "comparators", "regression", "validation"],
)
def test_no_code_runs_in_a_cell_that_its_digest_leaves_out(entry):
    (cell,), ran = entry().cells, set()
    Chunk(cell, 0, 3).simulate()  # which loads the kernels
    sys.setprofile(lambda frame, *_: ran.add(frame.f_code.co_filename))
    try:
        Chunk(cell, 0, 3).simulate()
    finally:
        sys.setprofile(None)
    modules = "studies.chunks", "progress", *ALL_KINDS[cell.kind].modules
    covered = sources.imported_by("\n".join(f"import mcpmod.{module}" for module in modules))
    ours = {file for file in map(Path, ran) if file.is_relative_to(sources.PACKAGE)}
    assert len(ours) > 5 and {file.name for file in ours - covered} <= {"progress.py"}


def test_a_script_depends_on_what_it_imports_and_on_their_data():
    def names(script):
        return {file.name for file in sources.files_behind(ROOT / "workflow/scripts" / script)}

    assert {"catalogue.py", "captions.yaml", "strategies.py"} <= names("plot_power.py")
    assert not {"claims.yaml", "tables.py"} & names("plot_power.py")
    assert {"manuscript_facts.py", "findings.yaml", "peer_cells.csv"} <= names("typeset.py")


def test_every_data_file_of_the_workflow_is_behind_some_script():
    scripts = ROOT.glob("workflow/scripts/*.py")
    watched = {file for script in scripts for file in sources.files_behind(script)}
    data = {
        file for kind in ("yaml", "csv") for file in sources.PACKAGE.glob(f"workflow/**/*.{kind}")
    }
    assert data and data <= watched


def test_every_form_of_an_import_is_followed(tmp_path):
    (tmp_path / "beside.py").write_text("import os, mcpmod.methods.curves.roots as roots")
    (tmp_path / "script.py").write_text(
        "import beside\nfrom mcpmod.workflow import (\n    logs as log,  # a comment\n)\n"
        "def later():\n    from mcpmod.kernels import count_at_most\n"
    )
    found = {file.name for file in sources.files_behind(tmp_path / "script.py")}
    assert {"beside.py", "roots.py", "logs.py", "ranks.py"} <= found


def test_a_file_system_that_ignores_case_gives_the_same_digest():
    script = """
import os, pathlib, sys
if sys.argv[1:]:
    pathlib.Path.is_file = lambda path: os.path.isfile(path.with_name(path.name.lower()))
from mcpmod.sources import code_digest
print(code_digest("trials.validation.cell"))
"""
    exact, lenient = (
        subprocess.check_output([sys.executable, "-c", script, *words]) for words in ([], ["x"])
    )
    assert exact == lenient
