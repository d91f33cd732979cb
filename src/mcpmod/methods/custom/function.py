"""A user's function, with the code that it imports, as it was when the config was read."""

import ast
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from mcpmod.fingerprint import digest
from mcpmod.sources import digest_of_files, imported_by

MAIN = ""  # the key of the function's file among the `sources`


@dataclass(frozen=True)
class UserFunction:
    """Its file is not read until its digest is needed, and is run only by a simulation."""

    path: Path
    name: str

    @cached_property
    def sources(self) -> dict[str, bytes]:
        """The text of the file, and of each module beside it that it imports, by relative path.

        They travel with the job, which thus runs what was digested, whatever is edited meanwhile.
        """
        folder = self.path.parent
        sources = {MAIN: self.path.read_bytes()}
        waiting = [sources[MAIN]]
        while waiting:
            for file in _neighbours(waiting.pop(), folder):
                if (key := file.relative_to(folder).as_posix()) not in sources:
                    sources[key] = file.read_bytes()
                    waiting.append(sources[key])
        return sources

    @cached_property
    def digest(self) -> str:
        """Of those sources, and of the code of mcpmod that they import, such as `fit_weibull`."""
        described = [self.name, {key: source.hex() for key, source in self.sources.items()}]
        imports = (
            ast.unparse(node) for source in self.sources.values() for node in _imports(source)
        )
        if ours := imported_by("\n".join(imports)):
            described.append(digest_of_files(ours))
        return digest(described)


def _neighbours(source: bytes, folder: Path) -> list[Path]:
    """The files of the modules and packages in `folder` that some source imports."""
    names: set[str] = set()
    for node in _imports(source):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif node.module and not node.level:
            names.add(node.module)
    packages = {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {"mcpmod"}
    patterns = [pattern for name in packages for pattern in (f"{name}.py", f"{name}/**/*.py")]
    return [file for pattern in patterns for file in folder.glob(pattern)]


def _imports(source: bytes) -> list[ast.Import | ast.ImportFrom]:
    """Its import statements. A call such as `import_module("name")` counts as one."""
    found: list[ast.Import | ast.ImportFrom] = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import() | ast.ImportFrom():
                found.append(node)
            case ast.Call(func=function, args=[ast.Constant(str(name)), *_]):
                is_import = ast.unparse(function).endswith(("import_module", "__import__"))
                if is_import and name.partition(".")[0].isidentifier():
                    found.append(ast.Import([ast.alias(name)]))
    return found
