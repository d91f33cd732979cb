"""The figure of the target `robustness`: three measures, with a row for each truth."""

from typing import Any

from matplotlib.figure import Figure

from mcpmod.workflow.logs import log_to
from mcpmod.workflow.report.dose_panels import draw_lines
from mcpmod.workflow.report.layout import Grid, add_legend, lay_out, save_figure, share_y
from mcpmod.workflow.report.results import Results, read_parts
from mcpmod.workflow.report.robustness import ADVISED, against_advised, by_truth
from mcpmod.workflow.report.style import GREY, house_style, strategy_looks


def draw(results: Results) -> Figure:
    table = by_truth(results)
    sizes, looks = sorted(table.n_per_dose.unique()), strategy_looks(table.strategy.unique())
    table["x"], ticks = table.n_per_dose.map(sizes.index), list(map(str, sizes))
    truths = [rows for _, rows in table.groupby("key", sort=False)]
    relative = all(ADVISED in rows.strategy.array for rows in truths)
    power = f"Calibrated power, less {ADVISED}'s" if relative else "Calibrated power"
    columns = "Type I error rate", power, "RMSE of the MED"
    titles = [rows.truth.iloc[0] for rows in truths]
    grid = Grid(
        columns, titles, "Subjects per dose (not to scale)", "", panel_height=0.6, free_y=True
    )
    figure, (panels,) = lay_out([grid], len(looks))
    for rows, (error_rate, gain, med) in zip(truths, panels, strict=True):
        error_rate.axhline(rows.alpha.iloc[0], color=GREY, linewidth=0.8, zorder=0.9)
        draw_lines(error_rate, rows[rows.measure == "type_i_error"], looks, ticks)
        powers = against_advised(rows) if relative else rows[rows.measure == "power"]
        draw_lines(gain, powers, looks, ticks)
        draw_lines(med, rows[rows.measure == "med_rmse"], looks, ticks)
        share_y([error_rate], (0, 2 * rows.alpha.iloc[0]))
        share_y([gain], (-0.1, 0.1) if relative else (0, 1))
        share_y([med])
    add_legend(figure, looks)
    return figure


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    results = read_parts(snakemake.input.provenance, robustness=snakemake.input.robustness)
    fewest = min(study["replicates"] for study in results.config["robustness"].values())
    warning = f"Quick run with only {fewest:,} replicates per cell" if fewest < 10_000 else ""
    with house_style(**snakemake.params.style):
        save_figure(draw(results), snakemake.output, warning)
