"""Figure 1: the proportion of trials that each strategy can analyse."""

from typing import Any

from matplotlib.figure import Figure

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.dose_panels import Block, draw_blocks
from mcpmod.workflow.report.layout import save_figure
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.style import configured_style


def draw(results: Results, study: str) -> list[Figure]:
    block = Block(study, "convergence", "Proportion of trials analysed", y_includes=(0.9, 1))
    return draw_blocks(results, [block])


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, mcpmod=snakemake.input.mcpmod)
    study = snakemake.params.study
    with configured_style(snakemake.input.style):
        save_figure(draw(results, study), snakemake.output, results.warning(study))
