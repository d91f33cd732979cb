"""The files that a config asks for, and what each is made from."""

import json
import platform
from collections.abc import Iterator, Sequence
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from mcpmod import __version__
from mcpmod.files import write_text
from mcpmod.fingerprint import PACKAGE, code_digest, digest
from mcpmod.report.catalogue import FORMAT, Provenance, figures, tables
from mcpmod.settings.config import Config
from mcpmod.study.chunks import Chunk, split
from mcpmod.study.curves import describe_study
from mcpmod.study.grid import parts
from mcpmod.study.parts import Entry

PUBLISHED = "results/published"

_STAMP = Path("results/.settings")
_SIMULATORS = {"mcpmod": "study.dose_cell", "regression": "study.regression_cell"}
_KERNELS = {"mcpmod": ("dose", "arms"), "regression": ("regression",)}
_PACKAGES = "numba", "llvmlite", "numpy", "scipy", "pandas", "matplotlib", "snakemake", "typst"


class Job(NamedTuple):
    """One simulation job."""

    chunk: Chunk
    label: str
    compiled: list[str]  # the markers of the kernels that it needs


class Plan:
    """The jobs, parts and targets of one checked config."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.parts = {part.name: part for part in parts(config)}
        self.code = {kind: code_digest(module) for kind, module in _SIMULATORS.items()}
        self.tables = sorted({f"results/{p.tags['table']}.csv" for p in self.parts.values()})
        self.jobs: dict[str, Job] = {}
        self.layouts = {  # the files of each part, by entry, cell and chunk
            name: [list(self._add_jobs(entry)) for entry in part.entries]
            for name, part in self.parts.items()
        }

    def _add_jobs(self, entry: Entry) -> Iterator[list[str]]:
        """Register the chunks of each of an entry's cells, and yield their files."""
        named = ", ".join(f"{k} {v}" for k, v in entry.labels.items() if v is not None)
        for position, cell in enumerate(entry.cells):
            folder = f"results/cells/{self.code[cell.kind]}"
            markers = [f"{folder}/.compiled-{kernels}" for kernels in _KERNELS[cell.kind]]
            title = named if position == 0 else f"null trials for {named}"
            chunks = {chunk.key: chunk for chunk in split(cell, self.config.chunk_size)}
            for key, chunk in chunks.items():
                label = f"{title}: {chunk.start + 1} to {chunk.stop}"
                self.jobs.setdefault(key, Job(chunk, label, markers))
            yield [f"{folder}/{key}.npz" for key in chunks]

    def cell_files(self, part: str) -> list[str]:
        """The files of a part."""
        return sorted({file for entry in self.layouts[part] for cell in entry for file in cell})

    def stamp(self) -> str:
        """Keep a file as new as the last change to the settings or the code, and name it.

        The summaries take it as an input. Unlike Snakemake's own records of params and inputs,
        that still works after the folder .snakemake has been deleted or damaged.
        """
        text = digest([self.provenance_text, self.layouts, code_digest("study.tidy")])
        if not _STAMP.exists() or _STAMP.read_text() != text:
            write_text(_STAMP, text)
        return str(_STAMP)

    def part_files(self, needs: Sequence[dict[str, Any]]) -> list[str]:
        """The parts whose tags match any of `needs`."""
        return [
            f"results/parts/{name}.csv"
            for name, part in self.parts.items()
            if any(need.items() <= part.tags.items() for need in needs)
        ]

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """How the results are made. The report stage learns the settings from this alone."""
        return {
            "format": FORMAT,
            "seed": self.config.seed,
            "code": self.code,
            "versions": {"mcpmod": __version__, "python": platform.python_version()}
            | {name: version(name) for name in _PACKAGES},
            "platform": f"{platform.system()} {platform.machine()}",
            "config": self.config.describe(),
            "studies": {name: describe_study(s) for name, s in self.config.studies.items()},
        }

    @property
    def provenance_text(self) -> str:
        """The content of provenance.json."""
        return json.dumps(self.provenance, indent=1, ensure_ascii=False) + "\n"

    def targets(self) -> dict[str, list[str]]:
        """The files of each exhibit of the paper, and of each study, by the name of a target."""
        targets = {f"study_{name}": [f"results/studies/{name}.csv"] for name in self.config.studies}
        for name, study, files in _exhibit_files(self.provenance):
            if "/" not in name:
                targets[name] = files
            if study:
                targets[f"study_{study}"] += files
        return targets


def products(provenance: Provenance, root: str = "") -> list[str]:
    """Every figure, table and document that the settings of a run call for."""
    files = [file for _, _, own in _exhibit_files(provenance) for file in own]
    if "paper" in provenance["studies"]:
        files += ["results/claims.csv", "manuscript/report.pdf"]
        if "regression" in provenance["config"]:
            files.append("manuscript/supplement.pdf")
    return [root + file for file in files]


def _exhibit_files(provenance: Provenance) -> Iterator[tuple[str, str, list[str]]]:
    for name, exhibit in figures(provenance).items():
        yield name, exhibit.study, [f"figures/{name}.pdf", f"figures/{name}.png"]
    for name, exhibit in tables(provenance).items():
        yield name, exhibit.study, [f"results/tables/{name}.csv", f"results/tables/{name}.tex"]


def sources(*patterns: str) -> list[Path]:
    """Files of the package, as inputs of a rule: Snakemake does not watch imported modules."""
    return sorted(file for pattern in patterns for file in PACKAGE.glob(pattern))
