"""Which source files stand behind a result, as their imports show, and a digest of their code.

It works on the text, because syntax trees differ between Python versions and are slow to build.
"""

import json
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from mcpmod.fingerprint import digest

PACKAGE = Path(__file__).parent
# Where the Snakefile is: inside an installed package, or at the top of a checkout.
PROJECT = PACKAGE / "_project" if (PACKAGE / "_project").is_dir() else PACKAGE.parents[1]

# These modules cannot change a result, and so never count.
_NEUTRAL = "errors", "files", "progress", "sources", "kernels.cache", "kernels.compiler"

_STRING_OR_COMMENT = re.compile(r'''("""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|#.*''')
_DOCSTRING = re.compile(r'(\A|:(?= *\n))\s*"""[\s\S]*?"""')
# A raise statement, with the lines that continue it: those indented further, and a closing bracket.
_RAISE = re.compile(r"^(( *)raise \w+)\(.*(?:\n\2[ )].*)*", re.MULTILINE)
_FROM_IMPORT = re.compile(r"^ *from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_PLAIN_IMPORT = re.compile(r"^ *import (.*)", re.MULTILINE)
_DATA_FILE = re.compile(r'Path\(__file__\)\.with_name\("([^"]+)"\)')


def code_digest(*modules: str) -> str:
    """A digest of some modules, such as "studies.dose.cell", and of all that they import.

    Comments, docstrings, blank lines and the messages of errors do not count.
    """
    return digest_of_files(_with_imports(map(_module_file, modules)))


def digest_of_files(files: Iterable[Path]) -> str:
    """The same for exactly these files of the package."""
    return digest({file.relative_to(PACKAGE).as_posix(): _code(file) for file in files})


def files_behind(script: Path) -> list[Path]:
    """All that a script or a notebook imports from mcpmod or from beside it, with its data files.

    A module names a data file, or a folder of them, as `Path(__file__).with_name("NAME")`.
    """
    found = _with_imports([script])
    for file in list(found):
        for name in _DATA_FILE.findall(_code(file)):
            data = file.with_name(name)
            found |= {each for each in (data, *data.glob("*")) if each.is_file()}
    return sorted(found - {script})


def imported_by(code: str) -> set[Path]:
    """The files of mcpmod that some Python code imports, directly or not."""
    return _with_imports(_imports(code, None))


def _with_imports(files: Iterable[Path]) -> set[Path]:
    neutral = set(map(_module_file, _NEUTRAL))
    found: set[Path] = set()
    waiting = set(files) - neutral
    while waiting:
        file = waiting.pop()
        found.add(file)
        waiting |= _imports_of_file(file) - found - neutral
    return found


@cache
def _imports_of_file(file: Path) -> set[Path]:
    is_script = not file.is_relative_to(PACKAGE) or file.is_relative_to(PROJECT / "workflow")
    return set(_imports(_code(file), file.parent if is_script else None))


def _imports(code: str, beside: Path | None) -> Iterator[Path]:
    """The files that some code imports itself: from mcpmod, and from the folder `beside`."""
    statements = [(module, _names(names)) for module, names in _FROM_IMPORT.findall(code)]
    for modules in _PLAIN_IMPORT.findall(code):
        statements += [(module, []) for module in _names(modules)]
    for module, names in statements:
        package, _, inner = module.partition(".")
        if package == "mcpmod":
            files = [_home_of(inner, name) for name in names] or [_module_file(inner)]
        else:
            files = [] if beside is None else [beside / f"{package}.py"]
        yield from filter(Path.is_file, files)


def _names(listed: str) -> list[str]:
    """From "(a, b as c)" to ["a", "b"]."""
    return [item.split()[0] for item in listed.strip("()").split(",") if item.strip()]


@cache
def _home_of(module: str, name: str) -> Path:
    """The file that defines a name. A package only passes on the names of its modules."""
    file = _module_file(module)
    if file.name != "__init__.py":
        return file
    # Windows and macOS would take the class Contrasts for the module contrasts.
    if {name, f"{name}.py"} & {each.name for each in file.parent.iterdir()}:
        return _module_file(f"{module}.{name}")
    for source, names in _FROM_IMPORT.findall(_code(file)):
        if source.startswith("mcpmod.") and name in _names(names):
            return _home_of(source.removeprefix("mcpmod."), name)
    return file


@cache
def _module_file(module: str) -> Path:
    path = PACKAGE.joinpath(*module.split("."))
    return path / "__init__.py" if (path / "__init__.py").is_file() else path.with_suffix(".py")


@cache
def _code(file: Path) -> str:
    """The text of a file, less all that cannot change a result."""
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".ipynb":
        cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
        text = "\n".join("".join(cell["source"]) for cell in cells)
    text = _STRING_OR_COMMENT.sub(lambda found: found[1] or "", text)  # keeps only the strings
    text = _DOCSTRING.sub(r"\1", text)
    text = "\n".join(line.rstrip() for line in text.split("\n") if line.strip())
    return _RAISE.sub(r"\1", text)
