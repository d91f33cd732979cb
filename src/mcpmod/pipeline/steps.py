"""The work of each rule, from input files to output files.

The report stage is imported where it is used, so that a worker that only simulates stays small.
`data` is always a provenance.json followed by tidy tables.
"""

import gc
import os
import time
from pathlib import Path

from mcpmod.files import write_text
from mcpmod.kernels import on_first_compilation
from mcpmod.pipeline.products import tables_in
from mcpmod.pipeline.record import holds, write_record
from mcpmod.pipeline.warm_up import warm_up
from mcpmod.study.chunks import Chunk
from mcpmod.study.parts import Part
from mcpmod.study.tally import load, pool, save
from mcpmod.study.tidy import tidy_csv


def record(text: str, output: str) -> Path | None:
    """Write provenance.json. Returns the folder to which products of other settings have moved."""
    return write_record(output, text)


def compile_kernels(group: str) -> bool:
    """Load a group of kernels. Returns whether any had to be compiled."""
    compiled = []
    with on_first_compilation(lambda: compiled.append(group)):
        warm_up(group)
    print("Compiled." if compiled else "Found in the cache.")
    return bool(compiled)


def simulate(chunk: Chunk, output: str) -> None:
    """Simulate one chunk, and log its progress."""
    print(chunk.description)
    if job := os.getenv("SLURM_JOB_ID"):
        print(f"Slurm job {job} on {os.getenv('SLURMD_NODENAME')}")
    start, wall_start = time.process_time(), time.perf_counter()

    def progress(done: int) -> None:
        seconds = time.process_time() - start
        print(f"{done} of {chunk.stop - chunk.start} replicates in {seconds:.3f} s")

    save(output, chunk.simulate(progress), chunk.description)
    print(f"Saved after {time.perf_counter() - wall_start:.3f} s of wall time")


def summarise(part: Part, layout: list[list[list[str]]], output: str) -> None:
    """Write one part of a tidy table."""
    tallies = ([pool(map(load, chunks)) for chunks in entry] for entry in layout)
    write_text(output, tidy_csv(part, tallies))


def concatenate(parts: list[str], output: str) -> None:
    """Join parts under one header."""
    pieces = [Path(part).read_text(encoding="utf-8").partition("\n") for part in parts]
    write_text(output, pieces[0][0] + "\n" + "".join(rows for _, _, rows in pieces))


def figure(name: str, data: list[str], outputs: list[str]) -> None:
    """Draw one figure of the catalogue."""
    from mcpmod.report.figures import save_figure
    from mcpmod.report.results import read_results

    save_figure(name, read_results(data), outputs)
    gc.collect()  # a figure is a cycle of objects, which would stay in the worker


def table(name: str, data: list[str], csv: str, tex: str) -> None:
    """Write one table of the catalogue."""
    from mcpmod.report.results import read_results
    from mcpmod.report.tables import build_table

    built = build_table(name, read_results(data))
    write_text(csv, built.to_csv())
    write_text(tex, built.to_latex())


def claims(data: list[str], output: str) -> None:
    """Audit the paper's claims."""
    from mcpmod.report.claims import audit
    from mcpmod.report.results import read_results

    write_text(output, audit(read_results(data)).to_csv(index=False, lineterminator="\n"))


def manuscript(data: list[str], audit: str, sources: list[str], output: str) -> None:
    """Typeset the document that has the output's name."""
    from mcpmod.report.manuscript import typeset
    from mcpmod.report.results import read_results

    typeset(read_results(data), audit, sources, output)


def notebook(source: str, output: str) -> None:
    """Execute the notebook in the output's folder, with this interpreter."""
    import nbformat
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient

    book = nbformat.read(str(source), as_version=4)
    # With no folders to search, a kernel that the user has installed cannot take our place.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    where = {"metadata": {"path": str(Path(output).parent)}}
    NotebookClient(book, kernel, resources=where, record_timing=False).execute(cleanup_kc=True)
    write_text(output, nbformat.writes(book))


def verify(fresh: list[str], published: list[str]) -> str:
    """Compare two runs. Raises an error that lists the cells that disagree."""
    from mcpmod.report.results import read_results
    from mcpmod.report.verify import verify_results

    return verify_results(read_results(fresh), read_results(published))


def publish(data: list[str], audit: str) -> None:
    """Copy the tables of a run to where they are committed, and drop those of other settings."""
    provenance = Path(data[0])
    folder = provenance.parent / "published"
    files = [Path(file) for file in [*data, audit]]
    if not holds(folder / provenance.name, provenance.read_text(encoding="utf-8")):
        for name in tables_in(folder).keys() - {file.stem for file in files}:
            (folder / f"{name}.csv").unlink()
    for file in files:
        write_text(folder / file.name, file.read_text(encoding="utf-8"))
