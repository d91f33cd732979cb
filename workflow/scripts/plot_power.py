"""Figure 3: power, and the selection of the true shape where it is a candidate."""

from functools import partial
from typing import Any

from matplotlib.figure import Figure

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.dose_panels import Block, draw_blocks
from mcpmod.workflow.report.layout import save_figure
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.style import configured_style


def draw(results: Results, study: str) -> list[Figure]:
    proportion = partial(Block, study, flat=False, y_includes=(0, 1))
    power = proportion("rejection", "Power", heading="A  Power", reference="target_power")
    selection = proportion(
        "selection", "Probability of selecting the true shape", heading="B  Model selection"
    )
    return draw_blocks(results, [power, selection])


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, mcpmod=snakemake.input.mcpmod)
    study = snakemake.params.study
    with configured_style(snakemake.input.style):
        save_figure(draw(results, study), snakemake.output, results.warning(study))
