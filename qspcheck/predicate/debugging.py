"""One more call of a function, on one case, in which its prints and its breakpoints count.

It only shows: no verdict rests on it.
"""

import ast
import io
import math
import os
import pprint
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import CodeType, FrameType, TracebackType
from typing import Any

import hypothesis

from qspcheck.predicate.judge import BrokenClaim, Judge
from qspcheck.predicate.profiling import profiled
from qspcheck.predicate.rewriting.compiling import hook, is_rewritten
from qspcheck.predicate.rewriting.muting import Asides, is_screen
from qspcheck.predicate.rewriting.recipe import Recipe
from qspcheck.predicate.run import Run, Runner
from qspcheck.predicate.source import Source, nested, source_of
from qspcheck.predicate.vouched import library_of
from qspcheck.problem.instance import Case
from qspcheck.problem.numbers import written
from qspcheck.statement import Claim

# A function that hangs may print without end.
MAX_PRINTED = 100_000


def _calling(name: str, at: ast.AST) -> ast.stmt:
    """A statement that the rewriter leaves alone, so that no hook of ours runs after the call."""
    return ast.copy_location(ast.If(hook(name, at), [ast.Pass()], []), at)


class _Unmuted(Recipe):
    def prepared(self, source: Source) -> Source:
        return source

    def code(self, source: Source, is_watched: bool) -> CodeType:
        asides = Asides(source)
        source = asides.replaced({k: _calling("@breakpoint", k) for k in asides.breakpoints})
        # Only a watched copy finds our version of a function inside a module.
        return super().code(source, is_watched=True)


def _has_own_debugger() -> bool:
    """Whether the user, or an editor, has given `breakpoint()` another meaning."""
    is_named = os.environ.get("PYTHONBREAKPOINT", "") not in ("", "0", "pdb.set_trace")
    return is_named or sys.breakpointhook is not sys.__breakpointhook__


def raised_on(claim: Claim, instance: dict[str, Any], timeout: float) -> BaseException | None:
    """What the function raises there. A finding has only the text of it."""
    judge = Judge(claim, timeout)
    try:
        judge.session(lambda: judge.run(Case.from_json(instance)))
    except BrokenClaim as broken:
        return broken.__cause__
    return None


class Rerun:
    def __init__(self, claim: Claim, timeout: float, open_pdb: Callable[[], Any] | None) -> None:
        """`open_pdb` makes a `pdb.Pdb` that can reach the user. Without it nothing stops."""
        self._judge, self._open_pdb = Judge(claim, timeout), open_pdb
        self._own_name = claim.function.__code__.co_qualname
        sources = [source_of(muted.function) or muted for muted in self._judge.inspection.sources]
        asides = list(map(Asides, sources))
        names = {name for k in sources for code in nested(k.code) for name in code.co_names}
        self.has_prints = "print" in names or any(k.prints for k in asides)
        self.has_breakpoints = "breakpoint" in names or any(k.breakpoints for k in asides)
        self.may_reach_more = self._judge.inspection.imports
        """Whether it imports as it runs, so that it may have either of them unseen."""
        self.has_met_breakpoint = False
        self._printed = io.StringIO()
        self._debugger: Any = None
        self._is_live = self._stops_at_once = False
        self._frame: FrameType | None = None
        self._greeting = ""

    @property
    def printed(self) -> str:
        """What the user has not yet seen."""
        text = self._printed.getvalue()
        return text if len(text) <= MAX_PRINTED else f"{text[:MAX_PRINTED]}\n(and more)\n"

    @property
    def has_quit(self) -> bool:
        return getattr(self._debugger, "quitting", False)

    def _stream(self, file: Any) -> Any:
        if self._is_live or not is_screen(file):
            return file
        return self._printed if self._printed.tell() <= MAX_PRINTED else io.StringIO()

    def _print(self, *values: object, file: Any = None, **named: Any) -> None:
        print(*values, file=self._stream(file), **named)

    def _pretty(self, function: Callable[..., None]) -> Callable[..., None]:
        return lambda value, stream=None, *rest, **named: function(
            value, self._stream(stream), *rest, **named
        )

    def _go_live(self) -> None:
        """From here on the user is at the keyboard, and may think for as long as they like."""
        self._judge.timer.limit = math.inf
        if not self._is_live:
            print(self._greeting, self.printed, sep="\n", end="")
        self._is_live, self._printed = True, io.StringIO()

    def _new_debugger(self) -> Any:
        assert self._open_pdb is not None
        self._debugger = debugger = self._open_pdb()
        # `step` stays in the user's code, and out of the hooks that make it exact.
        debugger.skip = {"qspcheck.*"}
        debugger.is_skipped_module = lambda name: library_of(name) or "namedtuple_" in str(name)
        debugger.nosigint = True  # Ctrl-C is still to end the run, and store its witnesses.
        self._go_live()
        return debugger

    def _on_event(self, frame: FrameType, *_: object) -> None:
        if frame.f_code.co_qualname == self._own_name:
            sys.setprofile(None)
            self._frame = frame
            if self._stops_at_once and self._open_pdb:
                self._new_debugger().set_trace(frame)

    def _breakpoint(self, *_: object, **__: object) -> None:
        self.has_met_breakpoint = True
        if self._open_pdb and not self.has_quit and os.environ.get("PYTHONBREAKPOINT") != "0":
            self._new_debugger().set_trace(sys._getframe(1))

    def _runner(self) -> Runner:
        pause: Callable[..., None] = self._breakpoint
        if self._open_pdb and self.has_breakpoints and _has_own_debugger():
            # The builtin finds the user's frame only if no function of ours stands between.
            pause, self.has_met_breakpoint = breakpoint, True
            self._go_live()
        versions = {print: self._print, hypothesis.note: self._print, breakpoint: pause}
        versions |= {function: self._pretty(function) for function in (pprint.pprint, pprint.pp)}
        return self._judge.runner(_Unmuted(), {"@breakpoint": pause}, versions)

    @contextmanager
    def _tracing(self) -> Iterator[None]:
        """A user who steps past the last line must not stop again in the next claim's search."""
        tracer = sys.gettrace()
        try:
            yield
        finally:
            if self._debugger:
                has_quit = self.has_quit
                self._debugger.set_quit()
                self._debugger.quitting = has_quit
                sys.settrace(tracer)

    def _post_mortem(self, run: Run, own_frame: FrameType) -> None:
        """In the user's frames, as they were when the call ended."""
        ending, places = f"It returned {written(run.value):.200}", [(own_frame, own_frame.f_lineno)]
        if run.error:
            ending = f"It raised {traceback.format_exception_only(run.error)[-1].strip()}"
            walk = traceback.walk_tb(run.error.__traceback__)
            places = [place for place in walk if is_rewritten(place[0].f_code)] or places
        trace = None
        for frame, line in reversed(places):
            trace = TracebackType(trace, frame, frame.f_lasti, line)
        debugger = self._new_debugger()
        print(ending)
        debugger.reset()
        try:
            debugger.interaction(None, trace)
        except Exception:
            if not self.has_quit:  # pytest's debugger quits by raising.
                raise

    def run(self, case: Case, greeting: str, stops_first: bool, stops_last: bool) -> None:
        """The debugger opens with the `greeting`: at a breakpoint, or at the first or last line."""
        self._greeting, self._stops_at_once = greeting, stops_first
        values = [case.variables.get(k.name) for k in self._judge.claim.domain.variables]
        if None in values:
            return

        def action() -> None:
            runner = self._runner()
            with self._tracing(), profiled(self._on_event):
                # With a size no float is refused, and the verdict has its grade already.
                run = runner.run([case.p, *values], size=1)
            if stops_last and self._frame and self._open_pdb and not self.has_quit:
                with self._tracing():
                    self._post_mortem(run, self._frame)

        with suppress(BrokenClaim):
            self._judge.session(action)
