"""Has numba optimise the kernels once, all together.

By itself it optimises each function with everything under it, and makes machine code of that. So
the deepest kernels are compiled some ten times over, and only the entry's copy is ever run. This
uses classes that numba does not promise to keep, so `make lowest` and `make installs` try it on the
oldest and the newest numba.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _NoEnvironment:
    """numba's code generator, for a function that Python never calls."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None: ...


class _Unlinked(JITCodeLibrary):  # type: ignore[misc]
    """One kernel alone. Its callees join it only when an entry asks for it."""

    @property
    def codegen(self) -> Any:
        return _NoEnvironment(self._codegen)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _get_module_for_linking(self) -> Any:
        libraries = [self]
        for library in libraries:
            callees = library._linking_libraries if isinstance(library, _Unlinked) else ()
            libraries += [callee for callee in dict.fromkeys(callees) if callee not in libraries]
        module = self._final_module.clone()
        for library in sorted(libraries[1:], key=lambda each: not isinstance(each, _Unlinked)):
            is_kernel = isinstance(library, _Unlinked)
            part = library._final_module if is_kernel else library._get_module_for_linking()
            module.link_in(part, preserve=True)
        own = {function.name for function in self.get_defined_functions()}
        for function in module.functions:
            if not function.is_declaration:  # LLVM may drop an internal one's unused arguments
                function.linkage = "linkonce_odr" if function.name in own else "internal"
        return module


class KernelCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unlinked(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
