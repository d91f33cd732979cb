"""The real DAG at a small size, in folders with a space in their name."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from helpers import PUBLISHED, ROOT
from pypdf import PdfReader

SMALL = """
replicates: 300
studies:
  paper: {n_per_dose: [5, 10], censoring: [0.25]}
  table1: {n_per_dose: [5], scenarios: {emax: {candidate: emax}}}
  permutation: {n_per_dose: [5], permutations: 19}
regression: {p: [3], sigma: [1], censoring: [0.25], n: [20], psi: [0, 1]}
"""
TINY = """
replicates: 20_000
regression: null
studies:
  table1: null
  permutation: null
  paper:
    n_per_dose: [5, 6]
    censoring: [0.25]
    calibrate: false
    scenarios: {exponential: null, logistic: null, beta: null}
"""
TABLE = "results/mcpmod.csv"


def command(folder, *arguments, project=ROOT, cores=2):
    base = [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        project / "Snakefile",
        "--directory",
        folder,
    ]
    settings = (
        ["--configfile", folder / "my config.yaml"] if (folder / "my config.yaml").exists() else []
    )
    return [str(word) for word in [*base, *settings, "--cores", cores, *arguments]]


def snakemake(folder, *arguments, fails=False, before=None, **options):
    """Run, and return what was printed."""
    done = subprocess.run(
        command(folder, *arguments, **options), capture_output=True, text=True, preexec_fn=before
    )
    assert (done.returncode != 0) == fails, done.stdout + done.stderr
    return done.stdout + done.stderr


def jobs(output, rule="simulate"):
    return len(re.findall(rf"Finished jobid: \d+ \(Rule: {rule}\)", output))


def make_folder(factory, config=None):
    folder = factory.mktemp("run") / "a folder"
    folder.mkdir()
    if config:
        (folder / "my config.yaml").write_text(config)
    return folder


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = make_folder(tmp_path_factory, SMALL)
    assert "% done" in snakemake(folder).replace("%)", "%")
    return folder


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    folder = make_folder(tmp_path_factory, TINY)
    assert jobs(snakemake(folder, TABLE)) == 4
    return folder


@pytest.fixture
def again(tiny, tmp_path):
    """A copy of the finished tiny run."""
    return shutil.copytree(tiny, tmp_path / "the copy")


def test_a_run_makes_every_product_and_says_that_it_is_small(small):
    assert list(pd.read_csv(small / "results/claims.csv")) == [
        "id",
        "claim",
        "paper",
        "ours",
        "verdict",
        "note",
    ]
    for name in ("figure1", "figure2", "figure3", "figure4", "figureA", "figureS1", "figureS2"):
        assert "only 300 replicates" in pdf_pages(small / f"figures/{name}.pdf")[0]
        assert (small / f"figures/{name}.png").exists()
    for name in ("table1", "tableS1", "tableS2", "tableS3", "paper/sample_size"):
        assert len(pd.read_csv(small / f"results/tables/{name}.csv")) > 0
        assert r"\toprule" in (small / f"results/tables/{name}.tex").read_text()
    for name in ("report", "supplement"):
        first = pdf_pages(small / f"manuscript/{name}.pdf")[0]
        assert "only 300 replicates" in first and "It is not their paper" in first
    assert "10 cells of 300 trials" in pdf_pages(small / "manuscript/report.pdf")[0]
    notebook = (small / "results/one_trial.ipynb").read_text()
    assert notebook.count('"image/png"') == 4
    assert re.search(r'"Firth +(linear|emax|exponential|logistic|beta) +\d', notebook)


def test_a_second_run_does_nothing(small):
    assert "Nothing to be done" in snakemake(small)


def test_the_html_report_has_captions_and_provenance(small):
    snakemake(small, "--report", "report.html")
    html = (small / "report.html").read_text()
    assert "Figure 2. Type I error" in html and "provenance.json" in html


def test_verify_passes_and_then_names_the_cells_of_another_setting(small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "the copy")
    assert "agrees with the published tables" in snakemake(folder, "verify")
    output = snakemake(folder, "verify", "--config", "studies={paper: {alpha: 0.25}}", fails=True)
    assert "study paper, scenario constant, censoring 0.25, n_per_dose 5" in output


def test_redraw_simulates_nothing(tmp_path_factory):
    folder = make_folder(tmp_path_factory)
    assert jobs(snakemake(folder, "redraw")) == 0
    assert (folder / "redraw/results/claims.csv").read_bytes() == (
        PUBLISHED / "claims.csv"
    ).read_bytes()
    assert len(list(folder.glob("redraw/figures/figure*.pdf"))) == 11
    assert "Quick run" not in pdf_pages(folder / "redraw/manuscript/report.pdf")[0]
    assert not (folder / TABLE).exists()


def test_one_figure_simulates_only_what_it_needs(tmp_path_factory):
    folder = make_folder(tmp_path_factory)
    for target, cells in ("figure2", 21), ("figureS3", 27):
        assert re.search(rf"\nsimulate +{cells}\n", snakemake(folder, target, "--dry-run"))


def test_cores_and_chunks_do_not_change_a_byte(tiny, tmp_path_factory):
    folder = make_folder(tmp_path_factory, TINY)
    assert jobs(snakemake(folder, TABLE, "--config", "chunk_size=1e4", cores=1)) == 8
    assert (folder / TABLE).read_bytes() == (tiny / TABLE).read_bytes()


def test_a_new_scenario_simulates_only_its_cells(tiny, again):
    added = TINY.replace("{exponential:", "{early 10%: {shape: emax, ed50: 2}, exponential:")
    (again / "my config.yaml").write_text(added)
    assert jobs(snakemake(again, TABLE)) == 2
    before, after = (set((folder / TABLE).read_text().splitlines()) for folder in (tiny, again))
    assert before < after and all("early 10%" in row for row in after - before)


def test_a_new_seed_resimulates_and_a_quick_look_destroys_nothing(tiny, again):
    assert jobs(snakemake(again, TABLE, "--config", "seed=1")) == 4
    assert (again / TABLE).read_bytes() != (tiny / TABLE).read_bytes()
    assert jobs(snakemake(again, TABLE, "--config", "replicates=50")) == 4
    shutil.rmtree(again / ".snakemake")  # Snakemake's own records must not be needed
    assert jobs(snakemake(again, TABLE)) == 0
    assert (again / TABLE).read_bytes() == (tiny / TABLE).read_bytes()


def test_a_plot_or_a_comment_simulates_nothing_and_an_estimator_does(again, tmp_path):
    project = tmp_path / "my project"
    shutil.copytree(
        ROOT, project, ignore=shutil.ignore_patterns(".*", "results", "redraw", "logs", "tests")
    )
    snakemake(again, TABLE, "figure2", project=project)

    def edit_and_run(file, old, new):
        path = project / "src/mcpmod" / file
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        output = snakemake(again, TABLE, "figure2", project=project)
        return jobs(output), jobs(output, "figure")

    before = (again / TABLE).read_bytes()
    assert edit_and_run("style.py", "#D55E00", "#AA0000") == (0, 1)
    assert edit_and_run("weibull/weights.py", '"""The censoring', '# New.\n"""Our censoring') == (
        0,
        0,
    )
    assert edit_and_run("weibull/weights.py", "w + 2.0 * w1", "w + 1.9 * w1") == (4, 1)
    assert (again / TABLE).read_bytes() != before


def test_a_run_finishes_after_kill_9(tiny, tmp_path_factory):
    folder = make_folder(tmp_path_factory, TINY)
    with subprocess.Popen(
        command(folder, TABLE, cores=1), stderr=subprocess.DEVNULL, start_new_session=True
    ) as run:
        while len(list(folder.glob("logs/simulate/*/*.log"))) < 2 and run.poll() is None:
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGKILL)
    assert not (folder / TABLE).exists()
    snakemake(folder, "--unlock")
    assert 0 < jobs(snakemake(folder, TABLE)) < 4
    assert (folder / TABLE).read_bytes() == (tiny / TABLE).read_bytes()


def test_a_run_finishes_after_writes_have_failed(tiny, tmp_path_factory):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))  # less than a cell takes

    folder = make_folder(tmp_path_factory, TINY)
    assert "File too large" in snakemake(folder, TABLE, fails=True, before=fill_disk)
    assert not [*folder.glob("results/cells/*/*.npz"), *folder.glob("results/cells/*/.*partial")]
    snakemake(folder, TABLE)
    assert (folder / TABLE).read_bytes() == (tiny / TABLE).read_bytes()


def test_a_config_in_the_working_directory_replaces_the_projects(tmp_path_factory):
    folder = make_folder(tmp_path_factory)
    (folder / "config.yaml").write_text(
        "seed: 1\n" + (ROOT / "examples/averaging.yaml").read_text()
    )
    assert re.search(r"\nsimulate +40\n", snakemake(folder, "--dry-run"))


def test_a_bad_config_is_refused_without_a_traceback(tmp_path_factory):
    folder = make_folder(tmp_path_factory, "studies: {paper: {censoring: [25]}}")
    output = snakemake(folder, fails=True)
    assert "studies.paper.censoring[1] is 25" in output
    assert "Traceback" not in output and not (folder / "results").exists()


@pytest.mark.parametrize(
    ("example", "study"), [("averaging",) * 2, ("dropout",) * 2, ("unequal_arms", "toxicology")]
)
def test_the_examples_run(example, study, tmp_path_factory):
    folder = make_folder(tmp_path_factory, (ROOT / f"examples/{example}.yaml").read_text())
    snakemake(folder, f"study_{study}", "--config", "replicates=100")
    assert len(list(folder.glob(f"figures/{study}/*.pdf"))) == 5
    assert set(pd.read_csv(folder / f"results/studies/{study}.csv").study) == {study}
    assert json.loads((folder / "results/provenance.json").read_text())["seed"] == 2303


def test_a_study_of_one_cell_and_two_trials_still_gets_its_report(tmp_path_factory):
    config = (
        TINY.replace("20_000", "2").replace("[5, 6]", "[3]").replace("{exp", "{constant: null, exp")
    )
    folder = make_folder(tmp_path_factory, config.replace("[0.25]", "[0.9]"))
    snakemake(folder)
    assert set(pd.read_csv(folder / "results/claims.csv").verdict) == {"inconclusive"}


def test_the_workflow_passes_snakemakes_lint(tmp_path_factory):
    assert "good condition" in snakemake(make_folder(tmp_path_factory), "--lint")
