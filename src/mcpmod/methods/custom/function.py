"""A user's function, with the code that it imports."""

import ast
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from mcpmod.errors import McpModError
from mcpmod.fingerprint import digest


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
