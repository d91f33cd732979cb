"""Drawing the figures of the catalogue."""

from collections.abc import Sequence
from importlib import import_module

from mcpmod.report.catalogue import figures
from mcpmod.report.results import Results
from mcpmod.report.validation import short_run_warning
from mcpmod.style import house_style, save


def save_figure(name: str, results: Results, paths: Sequence[str]) -> None:
    """Draw a figure once and save it in the format of each path."""
    exhibit = figures(results.provenance)[name]
    module, function = exhibit.function.split(".")
    with house_style():
        draw = getattr(import_module(f"{__name__}.{module}"), function)
        figure = draw(results, **exhibit.options)
        if name == "validation":
            warning = short_run_warning(results.tables["validation"])
        else:
            warning = results.warning(exhibit.study or None)
        if warning:
            figure.text(0.005, 0.003, warning, color="#B2182B", weight="bold", va="bottom")
        for path in paths:
            save(figure, path)
