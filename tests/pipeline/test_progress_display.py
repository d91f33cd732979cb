"""The progress display of the logger plugin."""

from snakemake_logger_plugin_mcpmod.progress import Progress


def test_progress_counts_work_and_not_jobs():
    progress = Progress({1: ("cells", 1.0), 2: ("cells", 24.0), 3: ("documents", 75.0)}, start=100)
    assert not progress.finish(1, now=102)
    assert progress.seconds_left(102) is None
    assert progress.finish(2, now=150)
    assert progress.share == 0.25 and progress.seconds_left(160) == 140
    assert progress.describe(160) == " 25%  about 2 min left   cells 2/2, documents 0/1"
