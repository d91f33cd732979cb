"""Numba's compiler, less the work that the kernels do not need.

Numba optimises each function and turns it into machine code, and does both again in every function
that calls it. Ours are reached only through an entry, so once is enough.
"""

import gc
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from mcpmod.progress import delay


class EntryCompiler(Compiler):
    """Compiles a kernel that Python calls, and with it all that the kernel calls."""

    def compile_extra(self, func: Any) -> Any:
        """The garbage collector rests meanwhile: it would search millions of live objects."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            with delay("Compiling the numerical code"):
                return super().compile_extra(func)
        finally:
            if was_collecting:
                gc.enable()


class InnerCompiler(Compiler):
    """Compiles a function that only kernels call, as far as LLVM's intermediate code."""

    def compile_extra(self, func: Any) -> Any:
        """As Numba does, but into a library that is only linked into others."""
        self.state.library = _LinkedLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _LinkedLibrary(JITCodeLibrary):
    @property
    def codegen(self) -> "_LinkedLibrary":
        return self  # Numba asks it for `set_env` alone

    def set_env(self, _name: str, _environment: object) -> None:
        """There is no machine code to be told where its Python objects are."""

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        """The entry optimises all its functions together."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
