"""Warm processes that run the steps of a workflow.

Starting Python and loading the kernels takes longer than most jobs do. So Snakemake runs each job
in a thread, which hands the step to a process that outlives it.
"""

import multiprocessing
import os
import threading
import traceback
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from functools import cache, partial
from importlib import import_module
from typing import Any

from mcpmod.fingerprint import PACKAGE

_lock = threading.Lock()


def run_step(step: str, log: str, *arguments: Any, alone: bool = False) -> Any:
    """Call a function of `steps` in a worker, with its output in the file `log`.

    A step that needs much memory runs `alone`, in a process that ends with it.
    """
    call = partial(_run, step, str(log), _plain(arguments))
    with _lock:
        shared = _shared_pool()
    if not alone:
        return shared.submit(call).result()
    with _new_pool() as pool:
        return pool.submit(call).result()


@cache
def _shared_pool() -> ProcessPoolExecutor:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="agg")
    # The processes that workers start in turn must find this very copy of mcpmod.
    search = filter(None, [str(PACKAGE.parent), os.getenv("PYTHONPATH")])
    os.environ["PYTHONPATH"] = os.pathsep.join(search)
    return _new_pool()


def _new_pool() -> ProcessPoolExecutor:
    """Workers start on demand, so there are never more of them than jobs at a time."""
    return ProcessPoolExecutor(os.cpu_count(), multiprocessing.get_context("spawn"), _follow_parent)


def _plain(value: Any) -> Any:
    """Snakemake's file names and lists carry the whole workflow with them when pickled."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return "".join(value) if isinstance(value, str) else value


def _follow_parent() -> None:
    """End this worker as soon as Snakemake ends, however that happens."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _run(step: str, log: str, arguments: list[Any]) -> Any:
    with (
        open(log, "w", encoding="utf-8", buffering=1) as out,
        redirect_stdout(out),
        redirect_stderr(out),
    ):
        try:
            return getattr(import_module("mcpmod.pipeline.steps"), step)(*arguments)
        except Exception:
            traceback.print_exc()
            raise
