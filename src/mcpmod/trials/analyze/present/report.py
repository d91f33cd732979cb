"""The report of one trial, as a PDF. The template gets all text as JSON, so none is markup."""

import hashlib
import json
import platform
from dataclasses import asdict
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import typst

from mcpmod import __version__
from mcpmod.errors import McpModError
from mcpmod.files import replacing
from mcpmod.trials.analyze.present.account import Account
from mcpmod.trials.analyze.present.article import methods, results
from mcpmod.trials.analyze.present.figure import caption, draw_overview, save_plot
from mcpmod.trials.analyze.present.fonts import fonts_for
from mcpmod.trials.analyze.present.sections import details, results_by_dose
from mcpmod.trials.analyze.present.summary import conclusion
from mcpmod.trials.analyze.result import TrialResult
from mcpmod.trials.presentation.document import TextTable
from mcpmod.trials.presentation.numbers import map_values
from mcpmod.trials.reader.subjects import Subjects

_PACKAGES = "numpy", "scipy", "pandas", "numba", "matplotlib", "typst"


def save_report(account: Account, path: str | Path) -> None:
    """Typeset the recommended analysis. Several strategies get a row each."""
    content = _content(account)
    fonts = fonts_for(json.dumps(content, ensure_ascii=False))
    data = json.dumps(map_values(fonts.spell, content) | {"fonts": fonts.families})
    with TemporaryDirectory() as folder:
        source = Path(folder, "report.typ")
        source.write_bytes(files(__package__).joinpath("report.typ").read_bytes())
        Path(folder, "content.json").write_text(data, encoding="utf-8")
        # Typst would set the plot's text in its own way, so here the letters are outlines.
        save_plot(
            draw_overview(account, with_words=False), Path(folder, "plot.svg"), editable=False
        )
        try:
            pdf = typst.compile(
                str(source), root=folder, font_paths=fonts.folders, ignore_system_fonts=True
            )
        except typst.TypstError as error:
            raise McpModError(f"Typst cannot build {path}: {error.diagnostic}") from None
    with replacing(path) as partial:
        partial.write_bytes(pdf)


def _content(account: Account) -> dict[str, Any]:
    source, done = account.result.trial.subjects.source, methods(account)
    return {
        "source": "" if source is None else source.name,
        "conclusion": conclusion(account),
        "warnings": [
            {"code": warning.code, "text": warning.text} for warning in account.main_warnings
        ],
        "caption": caption(account),
        "sections": [asdict(section) for section in (results_by_dose(account), *details(account))],
        "results": results(account),
        "methods": done.paragraph,
        "references": done.references,
        "provenance": provenance(account.result).rows,
    }


def provenance(result: TrialResult) -> TextTable:
    """The input, the resampling and the versions."""
    subjects, permutations = result.trial.subjects, result.analysis.permutations
    rows = [["Input", "a DataFrame"]]
    if subjects.source is not None:
        rows = [["Input", subjects.source.name], ["SHA-256 of the file", subjects.source.sha256]]
    versions = [f"mcpmod {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{package} {version(package)}" for package in _PACKAGES]
    rows.append(["SHA-256 of the analysed data", _digest(subjects)])
    rows.append(["Seed", f"{result.seed}, for {permutations:,} permutations"])
    rows.append(["Versions", ", ".join(versions)])
    return TextTable([], rows)


def _digest(subjects: Subjects) -> str:
    """Of the values that were analysed, whatever the order of their rows."""
    columns = [subjects.dose, subjects.time, subjects.event, subjects.censor_time]
    columns += [subjects.last_seen, subjects.block, subjects.cluster]
    columns += [values for _, values in subjects.covariates.items()]
    table = pd.DataFrame(dict(enumerate(columns)))
    lines = table.to_csv(index=False, header=False, lineterminator="\n").splitlines()
    return hashlib.sha256("\n".join(sorted(lines)).encode(errors="replace")).hexdigest()
