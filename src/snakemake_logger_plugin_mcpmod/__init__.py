"""A logger plugin for Snakemake: progress by stage, in place of a paragraph for every job.

The workflow's default profile selects it with `logger: mcpmod`. Snakemake imports every plugin
that it finds, before it reads any Snakefile. So this package imports nothing of mcpmod, whose
copy the Snakefile chooses, and does nothing unless it is selected.

A workflow talks to it through the `extra` of its log records:

- `jobs={job id: (stage, seconds)}` announces the work. Without it, Snakemake's output is shown.
- `shown=True` marks a line for the user.
"""

from snakemake_logger_plugin_mcpmod.handler import LogHandler

__all__ = ["LogHandler"]
