"""Whether the installed Numba can compile the kernels. Importing this module checks that.

The kernels use names that Numba's manual does not promise. They are all listed here, so that a
Numba without one is refused by name, and not with a traceback from the middle of a compilation.
"""

from pkgutil import resolve_name

import numba

from mcpmod.errors import McpModError

SERIES = "0.68"  # the releases that are tested, and that pyproject.toml allows
INTERNALS = {  # under numba.core
    "cpu:CPUContext": "cast codegen enable_boundscheck get_data_type get_dummy_value make_array "
    "pack_value",
    "caching:NullCache": "load_overload save_overload",
    "cgutils": "get_item_pointer get_or_insert_function unpack_tuple",
    "codegen:CPUCodeLibrary": "has_dynamic_globals",
    "codegen:JITCodeLibrary": "_ensure_finalized _finalize_final_module _optimize_final_module "
    "codegen get_pointer_to_function",
    "codegen:JITCPUCodegen": "magic_tuple set_env",
    "compiler:Compiler": "compile_extra",
    "compiler:CompileResult": "_rebuild _reduce codegen library",
    "cpu:CPUTargetOptions": "_nrt no_cfunc_wrapper no_cpython_wrapper no_rewrites",
    "event": "Listener install_listener",
    "pythonapi:PythonAPI": "decref object_getattr_string",
    "serialize": "dumps",
    "typeconv": "Conversion",
    "types": "StarArgTuple",
}
_FIX = f'Install one that it can use: pip install "numba=={SERIES}.*"'


def check_numba() -> None:
    """Raise an error that says what to change, if the kernels cannot run."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise McpModError(
            "Numba's compiler is turned off, and mcpmod's numerical code cannot run without it. "
            "Unset NUMBA_DISABLE_JIT, or take disable_jit out of .numba_config.yaml."
        )
    installed = f"Numba {numba.__version__} is installed"
    if not numba.__version__.startswith(f"{SERIES}."):
        raise McpModError(f"{installed}, and mcpmod needs Numba {SERIES}. {_FIX}")
    if missing := ", ".join(_missing_names()):
        raise McpModError(f"{installed}, but it lacks {missing}, which mcpmod needs. {_FIX}")


def _missing_names() -> list[str]:
    missing = []
    for owner, names in INTERNALS.items():
        try:
            found = resolve_name(f"numba.core.{owner}")
        except (ImportError, AttributeError):
            found = None
        missing += [f"numba.core.{owner}.{n}" for n in names.split() if not hasattr(found, n)]
    if not hasattr(numba.njit(lambda: None), "_cache"):
        missing.append("Dispatcher._cache")
    return missing


check_numba()
