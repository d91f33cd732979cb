"""The progress display of the logger plugin. test_reruns.py sees its bar on a terminal."""

import io

from snakemake_logger_plugin_mcpmod.progress import Progress


def test_a_pipe_gets_a_line_for_each_finished_stage_with_the_percentage_of_the_work():
    pipe = io.StringIO()
    progress = Progress({1: ("cells", 1.0), 2: ("cells", 24.0), 3: ("documents", 75.0)}, pipe)
    for job in (1, 1, 99, 2, 3):  # a repeated or unknown job counts for nothing
        progress.finish(job)
    lines = pipe.getvalue().splitlines()
    assert [(line[:4], line.partition("left  ")[2]) for line in lines] == [
        ("  0%", "cells 0/2, documents 0/1"),
        (" 25%", "cells 2/2, documents 0/1"),
        ("100%", "cells 2/2, documents 1/1"),
    ]


def test_a_run_without_counted_jobs_gets_no_error():
    pipe = io.StringIO()
    Progress({}, pipe).finish(1)
    assert len(pipe.getvalue().splitlines()) == 1
