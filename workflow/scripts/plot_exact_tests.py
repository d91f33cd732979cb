"""Figure A: the type I error rate and the power of the calibrated and permutation tests."""

from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.catalogue import permutation_study
from mcpmod.workflow.report.dose_panels import Block, block_rows, draw_blocks
from mcpmod.workflow.report.layout import save_figure
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.style import configured_style


def draw(results: Results, study: str) -> list[Figure]:
    blocks = [*error_rate_and_power(study, "calibrated_rejection", "calibrated")]
    if permuted := permutation_study(results.provenance, study):
        error_rate, power = error_rate_and_power(permuted, "permutation_rejection", "permutation")
        blocks.append(replace(error_rate, one_row=True))
        if permuted == study:
            blocks.append(power)
    blocks = [block for block in blocks if len(block_rows(results, block))]
    lettered = [
        replace(block, heading=f"{letter}  {block.heading}")
        for letter, block in zip("ABCD", blocks, strict=False)
    ]
    return draw_blocks(results, lettered)


def error_rate_and_power(study: str, measure: str, test: str) -> tuple[Block, Block]:
    error_rate = Block(
        study,
        measure,
        "Type I error rate",
        heading=f"Type I error rate of the {test} test",
        flat=True,
        reference="alpha",
        faint="rejection",
    )
    power = Block(
        study,
        measure,
        "Power",
        heading=f"Power of the {test} test",
        flat=False,
        reference="target_power",
        y_includes=(0, 1),
    )
    return error_rate, power


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, mcpmod=snakemake.input.mcpmod)
    study = snakemake.params.study
    with configured_style(snakemake.input.style):
        save_figure(draw(results, study), snakemake.output, results.warning(study))
