"""Figure 4: the relative bias and the RMSE of the minimum effective dose."""

from functools import partial
from typing import Any

from matplotlib.figure import Figure

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.dose_panels import Block, draw_blocks
from mcpmod.workflow.report.layout import save_figure
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.style import configured_style


def draw(results: Results, study: str) -> list[Figure]:
    error = partial(Block, study, flat=False, by_scenario=True)
    bias = error(
        "med_relative_bias", "Relative bias", heading="A  Relative bias of the MED", reference=0
    )
    rmse = error("med_rmse", "RMSE (dose units)", heading="B  RMSE of the MED")
    return draw_blocks(results, [bias, rmse])


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, mcpmod=snakemake.input.mcpmod)
    study = snakemake.params.study
    with configured_style(snakemake.input.style):
        save_figure(draw(results, study), snakemake.output, results.warning(study))
