"""What the workflow does again, and how it recovers."""

import os
import pty
import re
import resource
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from helpers import ROOT
from pypdf import PdfReader
from workflows import (
    TABLE,
    TINY,
    command,
    copy_project,
    make_folder,
    record,
    snakemake,
    visible_files,
)

pytestmark = pytest.mark.slow

MINE = "  mine: {based_on: paper, n_per_dose: [5], scenarios: {constant: {shape: constant}}}\n"


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    folder = make_folder(tmp_path_factory, TINY)
    assert snakemake(folder, TABLE, cores=2).jobs() == 4
    return folder


@pytest.fixture
def again(tiny, tmp_path):
    """A copy of the finished tiny run."""
    return shutil.copytree(tiny, tmp_path / "the copy")


def same_table(one, other):
    return (one / TABLE).read_bytes() == (other / TABLE).read_bytes()


def worker_stopped_in_a_cell(run, folder, finished):
    """The worker of a run on one core, suspended inside a cell after that many others."""

    def inside():
        logs = [log.read_text() for log in folder.glob("logs/simulate/*/*")]
        begun = [log for log in logs if log]
        return len(begun) > finished and any(" of 10100 " not in log for log in begun)

    while run.poll() is None:
        if inside():
            children = psutil.Process(run.pid).children()  # from Python 3.14, one is its own
            (worker,) = [each for each in children if "mcpmod.workflow.workers" in each.cmdline()]
            worker.suspend()
            if inside():
                return worker
            worker.resume()
        time.sleep(0.005)
    raise AssertionError("The run ended before a cell was caught.")


def test_cores_and_chunks_do_not_change_a_byte_and_a_terminal_gets_a_bar(tiny, tmp_path_factory):
    folder = make_folder(tmp_path_factory, TINY)
    screen, terminal = pty.openpty()
    words = command(folder, TABLE, "--config", "chunk_size=1e4")
    shown = b""
    with subprocess.Popen(words, stderr=terminal, env=os.environ | {"TERM": "xterm"}):
        os.close(terminal)
        with suppress(OSError):  # how Linux says that the other end is closed
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert same_table(folder, tiny)
    assert b"\r  0%|" in shown and b"\r100%|" in shown and b"cells 8/8" in shown
    assert shown.count(b"\n") < 10


def test_a_new_scenario_simulates_only_its_cells_and_a_new_name_none(tiny, again):
    added = TINY.replace("{exponential:", "{early 10%: {shape: emax, ed50: 2}, exponential:")
    added = added.replace("beta: null", "beta: null, constant: null, flat: {shape: constant}")
    (again / "my config.yaml").write_text(added)
    assert snakemake(again, TABLE).jobs() == 2
    before = set((tiny / TABLE).read_text().replace(",constant,", ",flat,").splitlines())
    after = set((again / TABLE).read_text().splitlines())
    assert before < after and all("early 10%" in row for row in after - before)


def test_a_copy_without_hidden_files_simulates_only_a_new_size(tiny, tmp_path):
    folder = shutil.copytree(
        tiny, tmp_path / "copy", ignore=shutil.ignore_patterns(".*"), copy_function=shutil.copy
    )
    (folder / "my config.yaml").write_text(TINY.replace("[5, 6]", "[5, 6, 7]"))
    assert snakemake(folder, TABLE).jobs() == 2
    assert set((tiny / TABLE).read_text().splitlines()) < set(
        (folder / TABLE).read_text().splitlines()
    )


def test_no_table_stands_beside_a_record_of_other_settings_and_none_is_lost(tiny, again):
    snakemake(again, "results/studies/paper.csv", "table1")
    (again / "results/my notes.csv").write_text("mine")
    (again / "results/crosscheck.csv").write_text("of the first seed")
    before = visible_files(again)
    assert "provenance" in snakemake(again, TABLE, "--dry-run", "--config", "seed=11").output
    assert visible_files(again) == before

    run = snakemake(again, TABLE, "--config", "seed=11")
    assert run.jobs() == 4 and record(again)["seed"] == 11 and not same_table(again, tiny)
    (earlier,) = again.glob("results/earlier/*")
    assert f"results/earlier/{earlier.name}" in run.output
    assert record(earlier) == record(tiny) and same_table(earlier, tiny)
    for file in (
        "results/studies/paper.csv",
        "results/tables/table1.csv",
        "results/crosscheck.csv",
    ):
        assert (earlier / file).exists() and not (again / file).exists()
    assert (again / "results/my notes.csv").exists()

    shutil.rmtree(again / ".snakemake")  # Snakemake's own records must not be needed
    assert snakemake(again, TABLE).jobs() == 0
    assert record(again) == record(tiny) and same_table(again, tiny)


def test_an_added_study_comes_and_goes_without_moving_the_rest(tiny, again):
    (again / "my config.yaml").write_text(TINY + MINE)
    snakemake(again, "results/studies/mine.csv")
    assert same_table(again, tiny) and not (again / "results/earlier").exists()
    (again / "my config.yaml").write_text(TINY)
    snakemake(again, "results/provenance.json")
    assert same_table(again, tiny) and not (again / "results/studies/mine.csv").exists()
    assert len(list(again.glob("results/earlier/*/results/studies/mine.csv"))) == 1


def test_a_plot_or_a_comment_simulates_nothing_and_an_estimator_does(tiny, again, tmp_path):
    project = copy_project(tmp_path / "my project")
    snakemake(again, TABLE, "figure2", project=project)

    def edit_and_run(file, old, new):
        path = project / "src/mcpmod" / file
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new, 1))
        run = snakemake(again, TABLE, "figure2", project=project)
        return run.jobs(), run.jobs("plot_type_i_error")

    assert edit_and_run("workflow/report/style.py", "#D55E00", "#AA0000") == (0, 1)
    assert edit_and_run("kernels/weibull/weights.py", '"""', '# New.\n"""Our words. ') == (0, 0)
    assert edit_and_run("studies/tally.py", "values, 0.0)", "values, 0.0) * 2") == (4, 1)
    assert not same_table(again, tiny)


def test_a_copied_rule_and_script_give_a_new_figure(again, tmp_path):
    """The recipe of docs/reproduce.md, step by step."""
    project = copy_project(tmp_path / "my project")
    rules, scripts = project / "workflow/rules/figures.smk", project / "workflow/scripts"
    (rule,) = re.findall(r"rule plot_convergence:.*?\.py\"\n", rules.read_text(), flags=re.DOTALL)
    rule = re.sub(
        r'name=".*"', 'name="censoring"', rule.replace("plot_convergence", "plot_censoring")
    )
    rules.write_text(f"{rules.read_text()}\n\n{rule}")
    (block,) = re.findall(r"block = Block.*", (ROOT / "docs/reproduce.md").read_text())
    code = re.sub(r"block = Block.*", block, (scripts / "plot_convergence.py").read_text())
    (scripts / "plot_censoring.py").write_text(code)

    run = snakemake(again, "figures/censoring.pdf", project=project)
    assert (run.jobs(), run.jobs("plot_censoring")) == (0, 1)
    assert (
        "Proportion censored" in PdfReader(again / "figures/censoring.pdf").pages[0].extract_text()
    )
    assert (again / "figures/censoring.png").exists()


def test_scripts_run_when_the_path_of_python_has_a_space(again, tmp_path):
    (tmp_path / "my environment").symlink_to(sys.prefix)
    python = tmp_path / "my environment" / Path(sys.executable).relative_to(sys.prefix)
    subprocess.run([python, *command(again, "table1")[1:]], check=True, capture_output=True)
    assert "logistic" in (again / "results/tables/table1.csv").read_text()


def test_a_run_finishes_after_kill_9_and_leaves_no_worker(tiny, tmp_path_factory):
    folder = make_folder(tmp_path_factory, TINY)
    with subprocess.Popen(command(folder, TABLE), stderr=subprocess.DEVNULL) as run:
        worker = worker_stopped_in_a_cell(run, folder, finished=1)
        run.kill()
    worker.resume()
    assert not (folder / TABLE).exists()
    snakemake(folder, "--unlock", cores=None)
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE
    assert 0 < snakemake(folder, TABLE).jobs() < 4
    assert same_table(folder, tiny)


def test_a_worker_that_dies_fails_its_own_job_and_no_other(tiny, tmp_path_factory):
    folder = make_folder(tmp_path_factory, TINY)
    words = command(folder, TABLE, "--retries", 1)
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as run:
        worker_stopped_in_a_cell(run, folder, finished=0).kill()
        output = run.communicate()[1]
    assert run.returncode == 0, output
    assert output.count("ended by signal 9") == 1 and "Log: logs/" in output
    assert same_table(folder, tiny)


def test_a_run_finishes_after_writes_have_failed(tiny, tmp_path_factory):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))  # less than a cell takes

    shorter = "validation: null\nrobustness: null\n"  # so that the record fits
    folder = make_folder(tmp_path_factory, TINY + shorter)
    output = snakemake(folder, TABLE, fails=True, before=fill_disk).output
    assert re.search(r"File too large: '.*/results/cells/.*\.npz'", output)
    assert "Log: logs/simulate/" in output
    assert not [*folder.glob("results/cells/*/*.npz"), *folder.glob("results/cells/*/.*partial")]
    snakemake(folder, TABLE)
    assert same_table(folder, tiny)


def test_another_workflow_imports_ours_as_a_module(tiny, tmp_path_factory):
    folder = make_folder(tmp_path_factory)
    (folder / "config.yaml").write_text("theirs: 1\nours:" + TINY.replace("\n", "\n  "))
    (folder / "Snakefile").write_text(f"""
configfile: "config.yaml"

rule copy:
    input: "paper/{TABLE}"
    output: "copy.csv"
    shell: "cp {{input}} {{output}}"

module mcpmod:
    snakefile: {str(ROOT / "Snakefile")!r}
    config: config["ours"]
    prefix: "paper"

use rule * from mcpmod as mcpmod_*
""")
    assert snakemake(folder, "--force-use-threads", project=folder).jobs("mcpmod_simulate") == 4
    assert (folder / "copy.csv").read_bytes() == (tiny / TABLE).read_bytes()
    assert record(folder / "paper") == record(tiny) and not (folder / "results").exists()

    shutil.rmtree(folder / ".snakemake")
    (folder / "config.yaml").write_text("ours:" + f"{TINY}{MINE}".replace("\n", "\n  "))
    snakemake(folder, "paper/results/provenance.json", project=folder)
    assert "mine" in record(folder / "paper")["studies"]
