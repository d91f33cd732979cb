"""A user's Python function as a first stage. Only the workflow's config can name one."""

import ast
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from mcpmod.arrays import Floats
from mcpmod.errors import EstimationError, McpModError, TrialError
from mcpmod.fingerprint import digest
from mcpmod.methods.survival.first_stage import Estimates
from mcpmod.methods.survival.trials import Trials
from mcpmod.strategies import Failure


@dataclass(frozen=True)
class UserFunction:
    """Its file is not read until its digest is needed, and is run only by a simulation."""

    path: Path
    name: str

    @cached_property
    def source(self) -> bytes:
        """The text of the file. It travels with the job, which thus runs what was digested."""
        return self.path.read_bytes()

    @cached_property
    def digest(self) -> str:
        """Of the file, and of the modules beside it that it imports."""
        sources, waiting = {"": self.source}, [self.source]
        while waiting:
            for file in _neighbours(waiting.pop(), self.path.parent):
                if (key := file.relative_to(self.path.parent).as_posix()) not in sources:
                    sources[key] = file.read_bytes()
                    waiting.append(sources[key])
        return digest([self.name, {key: source.hex() for key, source in sources.items()}])


def fit_custom(trials: Trials, function: UserFunction, doses: tuple[float, ...]) -> Estimates:
    """Call it for each trial. A result that is not finite or positive definite is a failure."""
    count, arms = len(trials.event), len(doses)
    mean, cov = np.zeros((count, arms)), np.zeros((count, arms, arms))
    failure = np.zeros(count, dtype=np.int64)
    dose, time = np.repeat(np.array(doses, dtype=float), trials.sizes), np.exp(trials.log_time)
    call = _load(function.path, function.source, function.name)
    for row in range(count):
        try:
            result = call(dose.copy(), time[row], trials.event[row].copy())
        except EstimationError:
            failure[row] = Failure.NO_FINITE_ESTIMATE
            continue
        except (Exception, SystemExit) as error:
            raise TrialError(f"raised {type(error).__name__}: {error}", row) from error
        mean[row], cov[row] = _checked(result, arms, row)
    failure[~np.isfinite(mean).all(axis=1)] = Failure.NO_FINITE_ESTIMATE
    eigenvalues = np.linalg.eigvalsh(np.where(np.isfinite(cov).all((1, 2), keepdims=True), cov, 0))
    is_singular = eigenvalues[:, 0] <= 1e-14 * np.abs(eigenvalues[:, -1])
    failure[is_singular & (failure == Failure.NONE)] = Failure.COVARIANCE
    cov[failure != Failure.NONE] = np.eye(arms)
    return Estimates(mean, np.linalg.inv(cov).astype(float), failure)


def _checked(result: Any, arms: int, row: int) -> tuple[Floats, Floats]:
    wanted = f"It must return {arms} estimates and their {arms} by {arms} covariance matrix"
    try:
        mean, cov = (np.asarray(each, dtype=float) for each in result)
    except (TypeError, ValueError):
        raise TrialError(f"returned {result!r:.80}. {wanted}", row) from None
    if (mean.shape, cov.shape) != ((arms,), (arms, arms)):
        raise TrialError(f"returned the shapes {mean.shape} and {cov.shape}. {wanted}", row)
    if np.isfinite(cov).all() and np.abs(cov - cov.T).max() > 1e-6 * np.abs(cov).max():
        raise TrialError("returned a covariance matrix that is not symmetric", row)
    return mean, cov


@cache
def _load(path: Path, source: bytes, name: str) -> Callable[..., Any]:
    module = ModuleType(f"mcpmod_custom_{digest(str(path))}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    sys.path.append(str(path.parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
        return getattr(module, name)
    except (Exception, SystemExit) as error:
        raise McpModError(f"{path} cannot be loaded. {type(error).__name__}: {error}") from error


def _neighbours(source: bytes, folder: Path) -> list[Path]:
    """The files of the modules and packages in `folder` that some source imports."""
    names: set[str] = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.add(node.module)
    packages = {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {"mcpmod"}
    patterns = [pattern for name in packages for pattern in (f"{name}.py", f"{name}/**/*.py")]
    return [file for pattern in patterns for file in folder.glob(pattern)]
