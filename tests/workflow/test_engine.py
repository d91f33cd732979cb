"""The names of Snakemake that its manual does not promise."""

import subprocess
import sys

import pytest

# Each name that mcpmod.workflow.engine reads or sets.
INTERNALS = """
    main_snakefile config_settings.configfiles config_settings.config dag_settings.targets
    dag_settings.forcerun dag_settings.forcetargets get_rule
    dag.forcefiles.add dag.needrun_jobs local_exec remote_exec
    group_settings.overwrite_groups
    group_settings.group_components execution_settings.use_threads
    scheduling_settings.max_jobs_per_timespan scheduling_settings.subsample
"""
PROBE = f"""
from operator import attrgetter

rule probe:
    output: touch("done")

onstart:
    for name in {INTERNALS.split()}:
        attrgetter(name)(workflow)
    for job in workflow.dag.needrun_jobs():
        attrgetter("jobid", "rule.name", "wildcards_dict", "output")(job)
"""


@pytest.mark.slow
def test_snakemake_has_what_we_use_and_other_workflows_look_as_ever(tmp_path):
    (tmp_path / "Snakefile").write_text(PROBE)
    words = [sys.executable, "-m", "snakemake", "--cores", "1"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, f"Snakemake has changed: fix workflow/engine.py.\n{done.stderr}"
    assert "1 of 1 steps (100%) done" in done.stderr
