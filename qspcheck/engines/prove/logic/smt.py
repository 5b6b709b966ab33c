"""z3, through its C functions alone.

Its Python objects have finalizers, which run whenever the collector likes. An interrupt that lands
in one is swallowed, and Python later crashes. Here a handle is a plain int, and no Python code runs
inside a call. A context that is no longer used is freed when the next one is made.
"""

import _thread
import ctypes
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from time import monotonic, sleep
from typing import Any
from weakref import ref

from z3 import Z3Exception, z3core

from qspcheck.engines.prove.logic.forms import Model
from qspcheck.problem.numbers import Number, from_numeral

Handle = int
SAT, UNKNOWN, UNSAT = 1, 0, -1

_COUNT = re.compile(r":(rlimit-count|conflicts) +(\d+)")
_TICK_SECONDS = 0.1
_OPEN: dict[ref["Context"], Handle] = {}


@cache
def _function(name: str) -> Callable[..., Any]:
    """The one behind z3's own wrapper, but with addresses in place of its classes of pointers."""
    bound = getattr(z3core, f"Z3_{name}").__defaults__[0].f
    kinds = [
        k if k is None or getattr(k, "_type_", "P") in (*"?diIz",) else ctypes.c_void_p
        for k in (bound.restype, *bound.argtypes)
    ]
    return ctypes.CFUNCTYPE(*kinds)(ctypes.cast(bound, ctypes.c_void_p).value or 0)


class Context:
    def __init__(self) -> None:
        for owner in list(_OPEN):
            # It leaves the table first, so an interrupt can leak it but never free it twice.
            if owner() is None and (unused := _OPEN.pop(owner, None)):
                _function("del_context")(unused)
        self._handle = _OPEN[ref(self)] = _function("mk_context_rc")(None)
        self.call("set_error_handler", None)
        self._constants: dict[tuple[str, str], tuple[Handle, Handle]] = {}
        self._lock = _thread.allocate_lock()
        self._running: Handle | None = None
        self._deadline, self._is_watched = 0.0, False
        self.was_cut_off = False
        """Whether the last check ran out of time."""

    def call(self, name: str, *arguments: object) -> Any:
        result = _function(name)(self._handle, *arguments)
        if code := _function("get_error_code")(self._handle):
            raise Z3Exception(_function("get_error_msg")(self._handle, code))
        return result

    @contextmanager
    def _held(self, kind: str, handle: Handle) -> Iterator[Handle]:
        self.call(f"{kind}_inc_ref", handle)
        yield handle
        self.call(f"{kind}_dec_ref", handle)

    def _symbol(self, name: str) -> Handle:
        symbol: Handle = self.call("mk_string_symbol", name.encode())
        return symbol

    def constant(self, name: str, sort: str) -> tuple[Handle, Handle]:
        """The term and the declaration of a "real" or "bool" unknown."""
        if (name, sort) not in self._constants:
            term = self.call("mk_const", self._symbol(name), self.call(f"mk_{sort}_sort"))
            self.call("inc_ref", term)
            self._constants[name, sort] = term, self.call("get_app_decl", term)
        return self._constants[name, sort]

    def new_solver(self, is_linear: bool) -> Handle:
        """It lives until "solver_dec_ref" is called on it, or the context is freed."""
        if is_linear:
            solver: Handle = self.call("mk_simple_solver")
        else:
            solver = self.call("mk_solver_for_logic", self._symbol("QF_NRA"))
        self.call("solver_inc_ref", solver)
        return solver

    def configure(self, solver: Handle, options: dict[str, int]) -> None:
        with self._held("params", self.call("mk_params")) as params:
            for key, value in {"ctrl_c": False, **options}.items():
                kind = "bool" if isinstance(value, bool) else "uint"
                self.call(f"params_set_{kind}", params, self._symbol(key), value)
            self.call("solver_set_params", solver, params)

    def check(self, solver: Handle, assumed: Sequence[Handle], seconds: float) -> int:
        """A check that stalls between two of z3's counted steps is cut off, and gives UNKNOWN.

        z3's own `timeout` wakes a thread for each call, which takes as long as an easy call does.
        """
        try:
            with self._lock:
                self._running, self._deadline = solver, monotonic() + seconds
                self.was_cut_off = False
                if not self._is_watched:
                    self._is_watched = bool(_thread.start_new_thread(self._watch, ()))
            terms = (ctypes.c_void_p * len(assumed))(*assumed)
            return int(self.call("solver_check_assumptions", solver, len(terms), terms))
        finally:
            with self._lock:
                self._running = None

    def _watch(self) -> None:
        while True:
            sleep(_TICK_SECONDS)
            with self._lock:
                if self._running is None:
                    self._is_watched = False
                    return
                if monotonic() > self._deadline:
                    self.was_cut_off = True
                    _function("solver_interrupt")(self._handle, self._running)

    def counts(self, solver: Handle) -> dict[str, int]:
        """Its count of steps, "rlimit-count", and that of "conflicts" if it has had any."""
        with self._held("stats", self.call("solver_get_statistics", solver)) as table:
            text = self.call("stats_to_string", table).decode()
        return {key: int(count) for key, count in _COUNT.findall(text)}

    def unsat_core(self, solver: Handle) -> set[Handle]:
        with self._held("ast_vector", self.call("solver_get_unsat_core", solver)) as core:
            size = self.call("ast_vector_size", core)
            return {self.call("ast_vector_get", core, k) for k in range(size)}

    def model(self, solver: Handle, numbers: list[str], flags: list[str]) -> Model:
        """z3 leaves out an unknown that does not matter."""
        values: Model = dict.fromkeys(numbers + flags, 0)
        with self._held("model", self.call("solver_get_model", solver)) as model:
            for sort, names in (("real", numbers), ("bool", flags)):
                read = self.number if sort == "real" else self._truth
                for name in names:
                    _, unknown = self.constant(name, sort)
                    if value := self.call("model_get_const_interp", model, unknown):
                        values[name] = read(value)
        return values

    def number(self, value: Handle) -> Number:
        """An irrational value is rounded; whoever uses it checks it. Any other term raises."""
        try:
            return from_numeral(self.call("get_numeral_string", value).decode())
        except Z3Exception:
            return self.number(self.call("get_algebraic_number_upper", value, 20))

    def _truth(self, value: Handle) -> Number:
        return {SAT: 1, UNSAT: 0}[self.call("get_bool_value", value)]
