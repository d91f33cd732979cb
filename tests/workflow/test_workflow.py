"""What the workflow makes, and what it says."""

import re
import shutil

import pandas as pd
import pytest
import yaml
from helpers import PUBLISHED, ROOT
from pypdf import PdfReader
from workflows import TABLE, TINY, copy_project, make_folder, record, snakemake, visible_files

pytestmark = pytest.mark.slow

SMALL = """
seed: 77
replicates: 300
studies:
  paper: {n_per_dose: [5, 10], censoring: [0.25]}
  table1: {n_per_dose: [5], scenarios: {emax: {candidate: emax}}}
  permutation: {n_per_dose: [5], permutations: 19}
  attribution: {n_per_dose: [5], censoring: [0], scenarios: {exponential: null}}
regression: {p: [3], sigma: [1], censoring: [0.25], n: [20], psi: [0, 1]}
regressions: {power: {intercept: 2, sigma_methods: [known]}}
"""
VALIDATION = """
plain:
  replicates: 50
  doses: [0, 5, 25, 50, 100]
  n_per_dose: [5]
  censoring: [0.25]
  sigma: 0.5
  control_median: 4
  max_effect: {hazard_ratio: 4}
  delta: {hazard_ratio: 2}
  permutations: 19
  draws: 100
  candidates: [{shape: linear}]
  scenarios: {constant: {shape: constant}, line: {shape: linear}}
"""


def pdf_pages(path):
    texts = (re.sub(r"\xad\s*", "", page.extract_text()) for page in PdfReader(path).pages)
    return [" ".join(text.split()) for text in texts]


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = make_folder(tmp_path_factory, SMALL)
    return folder, snakemake(folder, cores=2)


@pytest.fixture
def small(first_run):
    return first_run[0]


def test_a_run_makes_every_output_and_says_that_it_is_small(small):
    columns = list(pd.read_csv(small / "results/claims.csv"))
    assert columns[:6] == ["id", "claim", "paper", "ours", "verdict", "note"]
    for name in ("mcpmod", "regression", "mcpmod_audit", "regression_audit"):
        assert len(pd.read_csv(small / f"results/{name}.csv")) > 0
    for name in ("figure1", "figure2", "figure3", "figure4", "figureA", "figureS1", "figureS2"):
        assert "only 300 replicates" in pdf_pages(small / f"figures/{name}.pdf")[0]
        assert (small / f"figures/{name}.png").exists()
    for name in ("table1", "tableS1", "tableS2", "tableS3", "paper/sample_size"):
        assert len(pd.read_csv(small / f"results/tables/{name}.csv")) > 0
        assert r"\toprule" in (small / f"results/tables/{name}.tex").read_text()
    for name in ("report", "supplement"):
        first = pdf_pages(small / f"manuscript/{name}.pdf")[0]
        assert "only 300 replicates" in first and "It is not their paper" in first
    assert "10 settings with 300 trials" in pdf_pages(small / "manuscript/report.pdf")[0]
    notebook = (small / "results/one_trial.ipynb").read_text()
    assert notebook.count('"image/png"') == 4
    assert re.search(r'"Firth +(linear|emax|exponential|logistic|beta) +\d', notebook)
    assert (small / "results/one_trial.html").read_text().count('src="data:image/png') == 4
    assert "Figure B." in " ".join(pdf_pages(small / "manuscript/report.pdf"))
    estimators = pd.read_csv(small / "results/studies/attribution.csv").sigma_estimator
    assert set(estimators) == {"mle", "jackknife", "known"}


def test_a_regression_study_has_its_own_table_and_figure_which_follow_its_settings(small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "the copy")
    table, supplement = folder / "results/regressions/power.csv", folder / "results/regression.csv"
    assert set(pd.read_csv(table).coefficient.dropna()) == {0, 1, 2, 3}
    assert set(pd.read_csv(supplement).coefficient.dropna()) == {1, 2, 3}
    assert "Type I error rate" in pdf_pages(folder / "figures/regression_power.pdf")[0]
    snakemake(folder, "regression_power", "--config", "regressions={power: {intercept: false}}")
    without, whole = pd.read_csv(table), pd.read_csv(supplement)
    assert list(without.estimate) == list(whole.estimate[whole.sigma_method == "known"])


def test_a_reviewer_changes_the_size_the_font_and_the_format(small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "the copy")
    look = "figures={width: 5, font: DejaVu Serif, font_size: 9, formats: [svg]}"
    assert snakemake(folder, "figure2", "--config", look).jobs() == 0
    (page,) = PdfReader(folder / "figures/figure2.pdf").pages
    assert page.mediabox.width == 5 * 72
    fonts = [font.get_object() for font in page["/Resources"]["/Font"].values()]
    assert {font["/BaseFont"].split("+")[-1] for font in fonts} <= {
        "DejaVuSerif",
        "DejaVuSerif-Bold",
    }
    assert "<svg" in (folder / "figures/figure2.svg").read_text()


def test_everything_simulates_what_the_default_run_quotes_and_reports_it(tmp_path_factory):
    folder = make_folder(tmp_path_factory)
    output = snakemake(folder, "everything", "--dry-run", cores=None).output
    assert "Drawing figures/validation.pdf" in output and re.search(r"\ncrosscheck +1\n", output)
    assert "robustness_summary.pdf" in output and "robustness_published.pdf" not in output


def test_a_run_says_how_far_it_is_and_ends_with_the_audit_and_the_report(first_run):
    folder, run = first_run
    lines = run.output.splitlines()
    assert len(lines) < 40 < len(run.log.splitlines())
    assert re.search(r"\d+% +[\d:]+ so far, [\d:]+ left +cells \d+/\d+, summaries", run.output)
    assert lines[-4].startswith("100%") and f"cells {run.jobs()}/{run.jobs()}" in lines[-4]
    for verdict, count in pd.read_csv(folder / "results/claims.csv").verdict.value_counts().items():
        assert f"{verdict} {count}" in lines[-3]
    assert lines[-2] == f"The report is {folder / 'manuscript/report.pdf'}"


def test_a_second_run_does_nothing(small):
    before = visible_files(small)
    assert "Nothing to be done" in snakemake(small).output
    assert visible_files(small) == before


def test_the_html_report_is_that_of_the_run_whatever_the_config_says_now(small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "the copy")
    (folder / "my config.yaml").unlink()
    snakemake(folder, "--report", "report.html", cores=None)
    html = (folder / "report.html").read_text()
    assert "Type I error rate of the MCP step" in html and "provenance.json" in html
    assert re.findall(r"This run used seed (\d+)", html) == ["77"]
    assert "at σ = 1 " in html.replace("\\u03c3", "σ")


@pytest.mark.parametrize(
    ("flag", "printed"),
    [
        ("--dag", "digraph"),
        ("--rulegraph", 'label = "plot_type_i_error"'),
        ("--summary", "figures/figure2.pdf"),
        ("--list-target-rules", "figure2 (Figure 2: the type I error rate.)"),
    ],
)
def test_snakemakes_commands_need_no_cores(small, flag, printed):
    output = snakemake(small, flag, cores=None).output
    assert printed in output
    assert flag != "--list-target-rules" or not re.search(r"^\w+$", output, re.MULTILINE)


@pytest.mark.long
def test_a_forced_target_makes_its_files_again_and_all_outputs_can_be_deleted(small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "the copy")
    run = snakemake(folder, "figure2", "--forcerun", "figure2")
    assert (run.jobs(), run.jobs("plot_type_i_error"), run.jobs("typeset")) == (0, 1, 0)
    forced = snakemake(folder, "manuscript", "--force", "--dry-run", cores=None).output
    assert re.search(r"\ntypeset +2\n", forced)
    snakemake(folder, "--delete-all-output", cores=None)
    assert not [file for file in folder.glob("[frm]*/**/*.*") if file.is_file()]


def test_verify_passes_and_then_names_the_cells_of_another_setting(small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "the copy")
    assert "agrees with the published tables" in snakemake(folder, "verify").output
    run = snakemake(folder, "verify", "--config", "studies={paper: {alpha: 0.25}}", fails=True)
    assert "study paper, scenario constant, censoring 0.25, n_per_dose 5" in run.output
    assert "Log: logs/verify.log" in run.output


@pytest.mark.long
def test_publish_leaves_no_table_of_other_settings(small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "the copy")
    published = folder / "results/published"
    snakemake(folder, "publish")
    for name in ("mcpmod.csv", "regression.csv", "claims.csv", "provenance.json"):
        assert (published / name).read_bytes() == (folder / "results" / name).read_bytes()
    snakemake(folder, "publish", "--config", "regression=null", "regressions=null")
    assert not (published / "regression.csv").exists()


@pytest.mark.long
def test_validation_runs_on_request_and_is_then_published_and_redrawn(small, tmp_path):
    assert not [*small.glob("results/validation.*"), *small.glob("figures/validation.*")]
    project = copy_project(tmp_path / "my project")
    settings = yaml.safe_load((ROOT / "config.yaml").read_text())
    settings["validation"] = yaml.safe_load(VALIDATION)
    (project / "config.yaml").write_text(yaml.dump(settings, sort_keys=False))
    (project / "my config.yaml").write_text(TINY.replace("10_100", "50"))
    snakemake(project, "validation", "publish", project=project)
    assert (project / "figures/validation.pdf").exists()
    published = project / "results/published/validation.csv"
    assert set(pd.read_csv(published).study) == {"plain"}
    published.unlink()
    assert snakemake(project, "publish", project=project).jobs() == 0
    assert published.exists()
    output = snakemake(project, "redraw", "--dry-run", project=project).output
    assert "Drawing redraw/figures/validation.pdf" in output


def test_crosscheck_replays_trials_of_every_cell_of_the_run(small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "copy")
    assert snakemake(folder, "crosscheck", cores=2).jobs() == 0
    table = pd.read_csv(folder / "results/crosscheck.csv")
    assert set(table.study) == {"main", "attribution", "supplement"}
    assert {"estimate", "covariance", "p_value", "med", "significant"} <= set(table.quantity)


def test_robustness_runs_on_request_with_its_figure(tmp_path_factory):
    others = "lagged: null, long_term: null, long_follow_up: null, other_curves: null"
    config = f"""
        replicates: 60
        robustness: {{{others}, sigma_rising: null, sigma_falling: null,
          distributions: {{n_per_dose: [5], distribution: [gompertz], strategies: [Cox, Dunnett]}}}}
    """
    folder = make_folder(tmp_path_factory, config)
    snakemake(folder, "robustness", cores=2)
    assert set(pd.read_csv(folder / "results/robustness.csv").strategy) == {"Cox", "Dunnett"}
    assert "Gompertz" in pdf_pages(folder / "figures/robustness.pdf")[0]
    assert not (folder / "results/mcpmod.csv").exists()


def test_the_published_tables_give_the_published_audit_and_a_figure(tmp_path_factory):
    folder, audit = make_folder(tmp_path_factory), "redraw/results/claims.csv"
    assert snakemake(folder, audit, "redraw/figures/figure2.pdf").jobs() == 0
    assert (folder / audit).read_bytes() == (PUBLISHED / "claims.csv").read_bytes()
    assert "Type I error rate" in pdf_pages(folder / "redraw/figures/figure2.pdf")[0]


@pytest.mark.long
def test_redraw_simulates_nothing(tmp_path_factory):
    folder = make_folder(tmp_path_factory)
    assert snakemake(folder, "redraw", cores=2).jobs() == 0
    assert len(list(folder.glob("redraw/figures/figure*.pdf"))) == 11
    assert "Quick run" not in pdf_pages(folder / "redraw/manuscript/report.pdf")[0]
    assert not (folder / TABLE).exists()


def test_a_dry_run_names_the_cells_of_one_figure_and_writes_nothing(tmp_path_factory):
    folder = make_folder(tmp_path_factory)
    for target, cells in ("figureS3", 27), ("figure2", 21):
        output = snakemake(folder, target, "--dry-run", cores=None).output
        assert re.search(rf"\nsimulate +{cells}\n", output)
    assert "Simulating study paper, scenario constant, censoring 0.1, n_per_dose 5" in output
    assert not visible_files(folder)


@pytest.mark.parametrize(
    ("file", "message"),
    [("figures/mine/power.pdf", "no study mine"), ("figures/permutation/power.pdf", "no cells")],
)
def test_a_figure_that_the_config_lacks_is_refused(file, message, tmp_path_factory):
    assert message in snakemake(make_folder(tmp_path_factory), file, "-n", fails=True).output


def test_a_config_in_the_working_directory_replaces_the_projects(tmp_path_factory):
    folder = make_folder(tmp_path_factory)
    (folder / "config.yaml").write_text(
        "seed: 1\n" + (ROOT / "examples/averaging.yaml").read_text()
    )
    assert re.search(r"\nsimulate +40\n", snakemake(folder, "--dry-run").output)


def test_a_bad_config_is_refused_without_a_traceback(tmp_path_factory):
    folder = make_folder(tmp_path_factory, "studies: {paper: {censoring: [25]}}")
    output = snakemake(folder, fails=True).output
    assert "studies.paper.censoring[1] is 25" in output
    assert "Traceback" not in output and not (folder / "results").exists()


@pytest.mark.parametrize(
    ("example", "study"),
    [
        ("unequal_arms", "toxicology"),
        pytest.param("averaging", "averaging", marks=pytest.mark.long),
        pytest.param("dropout", "dropout", marks=pytest.mark.long),
    ],
)
def test_the_examples_run(example, study, tmp_path_factory):
    folder = make_folder(tmp_path_factory, (ROOT / f"examples/{example}.yaml").read_text())
    snakemake(folder, f"study_{study}", "--config", "replicates=100")
    assert len(list(folder.glob(f"figures/{study}/*.pdf"))) == 5
    assert set(pd.read_csv(folder / f"results/studies/{study}.csv").study) == {study}
    assert record(folder)["seed"] == 2303


@pytest.mark.long
def test_a_study_of_one_cell_and_two_trials_still_gets_its_report(tmp_path_factory):
    config = (
        TINY.replace("10_100", "2").replace("[5, 6]", "[3]").replace("{exp", "{constant: null, exp")
    )
    folder = make_folder(tmp_path_factory, config.replace("[0.25]", "[0.9]"))
    snakemake(folder)
    assert set(pd.read_csv(folder / "results/claims.csv").verdict) == {"inconclusive"}


def test_the_workflow_passes_snakemakes_lint(tmp_path_factory):
    assert "good condition" in snakemake(make_folder(tmp_path_factory), "--lint", cores=None).output
