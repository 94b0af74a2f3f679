"""The decorators that compile every kernel.

A kernel releases the GIL and cannot allocate: without numba's reference counts, array views cost
nothing and threads do not contend for them. It may call kernels of its own package and of
`rtscope.sampling`.
"""

import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from rtscope.folders import cache_folder
from rtscope.version import __version__

Function = TypeVar("Function", bound=Callable[..., Any])

_FUSED_MULTIPLY_ADD = frozenset({"contract", "nsz"})


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code in the user's cache."""
    return _compile(function, _FUSED_MULTIPLY_ADD)


def reduction(function: Function) -> Function:
    """A kernel whose sums, minima and maxima may be vectorised. Its input must hold no NaN."""
    return _compile(function, _FUSED_MULTIPLY_ADD | {"reassoc", "nnan"})


def inline(function: Function) -> Function:
    """A scalar helper that dissolves into its caller's loop, which can then be vectorised."""
    return cast(Function, _jit(_FUSED_MULTIPLY_ADD, forceinline=True)(function))


def _jit(fastmath: frozenset[str], **options: bool) -> Any:
    return numba.njit(
        nogil=True,
        error_model="numpy",
        fastmath=set(fastmath),
        no_cfunc_wrapper=True,
        _nrt=False,
        **options,
    )


def _compile(function: Function, fastmath: frozenset[str]) -> Function:
    # numba's cache misses edits to callees in other files, so the folder is named by their hash.
    package = Path(inspect.getfile(function)).parent
    folder = cache_folder() / "kernels" / f"{__version__}-{_fingerprint(package)}"
    dispatcher = _jit(fastmath)(function)
    shared_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
    except RuntimeError:  # No folder is writable: compile at each start instead.
        pass
    finally:
        numba.config.CACHE_DIR = shared_folder
    return cast(Function, dispatcher)


@functools.cache
def _fingerprint(package: Path) -> str:
    digest = hashlib.sha256()
    for source in sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        text = source.read_bytes()
        if b"rtscope.sampling" in text:
            digest.update(text)
    return digest.hexdigest()[:12]
