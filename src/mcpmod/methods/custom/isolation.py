"""Running a user's function as if it had the process to itself.

A worker runs many strategies, and the workflow's code between them. So each function keeps its own
modules, working directory, import path and handling of warnings, which are in force only while it
runs. Its modules come from the `sources` that were digested, and not from the disk.
"""

import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from mcpmod.errors import McpModError
from mcpmod.methods.custom.function import MAIN, UserFunction

_SPACES: dict[tuple[Path, str], "_Space"] = {}  # by the function's file and digest


@contextmanager
def isolated(function: UserFunction) -> Iterator[Callable[..., Any]]:
    """Yield the function, which may be called within this context only."""
    key = function.path, function.digest
    if key not in _SPACES:
        _SPACES[key] = _Space(function)
    with _SPACES[key].entered():
        yield _SPACES[key].load()


class _ProcessState(NamedTuple):
    """What Python code can change for all other code in its process."""

    folder: str | None  # None if the working directory has been deleted
    path: list[str]
    numpy_errors: Mapping[str, Any]
    warning_filters: list[Any]

    @staticmethod
    def now() -> "_ProcessState":
        folder = None
        with suppress(FileNotFoundError):
            folder = os.getcwd()
        return _ProcessState(folder, list(sys.path), np.geterr(), list(warnings.filters))

    def restore(self) -> None:
        if self.folder and os.path.isdir(self.folder):
            os.chdir(self.folder)
        sys.path[:] = self.path
        np.seterr(**self.numpy_errors)
        warnings.resetwarnings()
        warnings.filters.extend(self.warning_filters)  # type: ignore[attr-defined]


class _Space:
    """One function's modules and state. While it is entered, it is a finder of those modules."""

    def __init__(self, function: UserFunction) -> None:
        self._function, self._folder = function, function.path.parent
        self._state = _ProcessState.now()._replace(path=[*sys.path, str(self._folder)])
        self._modules: dict[str, ModuleType] = {}
        self._loaded: Callable[..., Any] | None = None
        # As with the end of the import path, an installed package goes before a file of its name.
        names = {Path(key).parts[0].removesuffix(".py") for key in function.sources if key != MAIN}
        self._own_names = {name for name in names if not _is_installed(name)}

    @contextmanager
    def entered(self) -> Iterator[None]:
        outside, shared = _ProcessState.now(), set(sys.modules)
        self._state.restore()
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._state = _ProcessState.now()
            self._take_back_modules(sys.modules.keys() - shared, outside.path)
            outside.restore()

    def load(self) -> Callable[..., Any]:
        """The function. Its file is run on the first call."""
        if self._loaded is None:
            path, name = self._function.path, f"mcpmod_custom_{self._function.digest}"
            spec = self._spec(name, path, MAIN)
            module = sys.modules[name] = module_from_spec(spec)
            try:
                spec.loader.exec_module(module)  # type: ignore[union-attr]
                self._loaded = getattr(module, self._function.name)
            except (Exception, SystemExit) as error:
                cause = f"{type(error).__name__}: {error}"
                raise McpModError(f"{path} cannot be loaded. {cause}") from error
        return self._loaded

    def find_spec(self, name: str, _path: Any = None, _target: Any = None) -> ModuleSpec | None:
        """Python's import system asks this first."""
        if name.partition(".")[0] in self._own_names:
            stem = name.replace(".", "/")
            for key in f"{stem}/__init__.py", f"{stem}.py":
                if key in self._function.sources:
                    return self._spec(name, self._folder / key, key)
        return None

    def _spec(self, name: str, file: Path, key: str) -> ModuleSpec:
        loader = _Snapshot(name, str(file), self._function.sources[key])
        spec = spec_from_file_location(name, file, loader=loader)
        assert spec is not None
        return spec

    def _take_back_modules(self, new: set[str], outer_path: list[str]) -> None:
        """Remove those that lie beside the function, or in a folder that it added to the path."""
        own_folders = {Path(entry).absolute() for entry in sys.path if entry not in outer_path}
        own = self._own_names | {name for name in new if _home(sys.modules[name]) in own_folders}
        names = [name for name in new if name.partition(".")[0] in own]
        self._modules = {name: sys.modules.pop(name) for name in names}


class _Snapshot(SourceFileLoader):
    """Loads a module from a text that was read earlier. It uses no cached bytecode."""

    def __init__(self, name: str, path: str, source: bytes) -> None:
        super().__init__(name, path)
        self._source = source

    def get_code(self, _name: str) -> CodeType:
        return compile(self._source, self.path, "exec", dont_inherit=True)


def _is_installed(name: str) -> bool:
    spec = PathFinder.find_spec(name)
    return bool(
        spec and spec.origin and {"site-packages", "dist-packages"} & {*Path(spec.origin).parts}
    )


def _home(module: ModuleType) -> Path | None:
    """The folder in which a top-level module or package was found."""
    spec = getattr(module, "__dict__", {}).get("__spec__")
    if spec is None or "." in spec.name:
        return None
    place = next(iter(spec.submodule_search_locations or []), spec.origin)
    return Path(place).parent if place else None
