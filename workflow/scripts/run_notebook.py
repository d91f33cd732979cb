"""Execute a notebook with this interpreter and this mcpmod, and save it as HTML too."""

import os
from importlib import metadata
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbconvert import HTMLExporter

from mcpmod.files import write_text
from mcpmod.sources import PACKAGE
from mcpmod.workflow.logs import log_to

# A conda environment of the rules lacks mcpmod. Its folder may be site-packages, so it comes last.
FIND_MCPMOD = "import os, sys; sys.path.append(os.environ['MCPMOD_FOLDER'])"


def show_jupyter_its_templates() -> None:
    """It looks under this interpreter's prefix, and nbconvert may be installed under another."""
    for file in metadata.files("nbconvert") or []:
        if file.match("share/jupyter/nbconvert/templates/lab/conf.json"):
            os.environ["JUPYTER_PATH"] = str(Path(file.locate()).resolve().parents[3])


if __name__ == "__main__":
    snakemake: Any  # which Snakemake defines
    log_to(snakemake.log[0])
    os.environ["MCPMOD_FOLDER"] = str(PACKAGE.parent)
    book = nbformat.read(snakemake.input.notebook, as_version=4)
    # With no folders to search, a kernel that the user has installed cannot take our place.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    where = {"metadata": {"path": str(Path(snakemake.output.notebook).parent)}}
    client = NotebookClient(book, kernel, resources=where, record_timing=False)
    client.extra_arguments = [f"--IPKernelApp.code_to_run={FIND_MCPMOD}"]
    client.execute(cleanup_kc=True)
    write_text(snakemake.output.notebook, nbformat.writes(book))
    show_jupyter_its_templates()
    page, _ = HTMLExporter().from_notebook_node(book, {"metadata": {"name": "One trial"}})
    write_text(snakemake.output.html, page)
