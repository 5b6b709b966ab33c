"""The rule for merging. docs/internals/proofs.md has its argument.

All control flow is a jump to the end of a block. Where only some real runs jump, the variables are
noted as they stand, and the code goes on for the other runs. At the end of the block each variable
becomes a choice among what was noted. An exception is a jump to the end of the whole run.

Only variables can be put back so. Before anything else changes, and before the path branches, the
jumps that are pending are decided by `commit`, as plain code would have decided them.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import groupby
from types import CellType
from typing import Any, NamedTuple, NoReturn

from qspcheck.engines import work
from qspcheck.engines.prove.logic.formulas import Formula, every, negation, some
from qspcheck.engines.prove.merging.values import joined, opened
from qspcheck.engines.prove.symbolic.path import Abandoned, Path

SEES_SOLUTIONS = "the predicate goes through the solutions in a way that needs A"


class Gone(BaseException):
    """No real run is left here. It ends at the innermost block to which some have jumped."""


class Jump(NamedTuple):
    condition: Formula
    """A run takes the first jump to a block whose condition it meets."""
    time: int
    state: list[Any]
    """What it carries, and then the variables."""


class Block:
    is_of_A = False
    """Whether it is left if a point is no solution of an unknown A."""

    def __init__(self, depth: int = 0, cells: int = 0) -> None:
        self.depth, self.cells = depth, cells
        self.keep([])

    def keep(self, jumps: list[Jump]) -> None:
        self.jumps, self._counted = jumps, 0
        self._stay: Formula = True

    def after(self, time: int) -> list[Formula]:
        """The conditions of the later jumps."""
        return [jump.condition for jump in self.jumps if jump.time > time]

    def stay(self, path: Path, time: int = 0) -> Formula:
        """That none of the later jumps is taken."""
        if self.jumps[0].time <= time:
            return every(map(negation, self.after(time)))
        if fresh := self.jumps[self._counted :]:
            whole = every([self._stay, *(negation(jump.condition) for jump in fresh)])
            self._stay, self._counted = path.theory.short(whole), len(self.jumps)
        return self._stay


class Flow:
    def begin(self, path: Path) -> None:
        self.path, self.merges = path, True
        self.time = 0
        """Counts the jumps. An object's birth is the time at which it was made."""
        self.changes = 0
        """Counts the times that something other than a variable may have changed."""
        self._blocks: list[Block] = []
        self.cells: list[CellType] = []
        self._endings: dict[object, tuple[BaseException, Block]] = {}
        """The jumps to the end of the run, by the kind of exception."""
        self._is_committing = False
        self._births: dict[int, tuple[Any, int]] = {}
        path.before_branching = self.before_branching

    def known(self, condition: Formula) -> Formula:
        """Its truth, if the path has it or nothing is merged any more."""
        return self.path.known(condition) if self.merges else self.path.decide(condition)

    def block(self, body: Callable[..., Any], *arguments: Any) -> Any:
        """Calls `body(*arguments, block)`. Gives what that returns, or what a jump carried."""
        block = Block(len(self._blocks), len(self.cells))
        self._blocks.append(block)
        try:
            value = body(*arguments, block)
            if not block.jumps:
                return value
            self._note(block, True, value)
        except Gone:
            if not block.jumps:
                raise
        except (Exception, Abandoned) as error:
            if not block.jumps or self.path.impossible:
                raise
            self._end_with(error)
        finally:
            self._blocks.pop()
        return self._join(block)

    def leave(self, block: Block, value: Any = None, condition: Formula = True) -> None:
        """The runs that are here and meet the condition jump to the end of the block."""
        if (condition := self.known(condition)) is not False:
            self._note(block, every([self.since(depth=block.depth + 1), condition]), value)
        if condition is True:
            raise Gone

    def only_if(self, condition: Formula, action: Callable[[], Any], is_of_A: bool = False) -> None:
        def guarded(block: Block) -> None:
            block.is_of_A = is_of_A
            self._note(block, negation(condition), None)
            action()

        if (condition := self.known(condition)) is True:
            action()
        elif condition is not False:
            self.block(guarded)

    def either(self, condition: Formula, yes: Callable[[], Any], no: Callable[[], Any]) -> Any:
        def both(whole: Block) -> Any:
            self.only_if(condition, lambda: self.leave(whole, yes()))
            return no()

        if isinstance(condition := self.known(condition), bool):
            return yes() if condition else no()
        return self.block(both)

    def since(self, birth: int = 0, depth: int = 0) -> Formula:
        """That a run has not jumped since then, to a block of this depth or more."""
        blocks = self._blocks[depth:] if birth < self.time else []
        return every([block.stay(self.path, birth) for block in blocks if block.jumps])

    def is_of_A(self, birth: int) -> bool:
        return any(k.is_of_A and k.jumps and k.jumps[-1].time > birth for k in self._blocks)

    def _note(self, block: Block, condition: Formula, value: Any) -> None:
        if self.path.obstacle:
            raise Abandoned  # Some library has dropped the exception.
        self.path.spend(work.JUMP)
        self.time += 1
        state = [value, *[cell.cell_contents for cell in self.cells[: block.cells]]]
        block.jumps.append(Jump(condition, self.time, state))

    def _join(self, block: Block) -> Any:
        """A run that takes none of the earlier jumps takes the last, or is past this block."""
        last, *earlier = reversed(block.jumps)
        state = last.state
        for k in range(len(state)) if earlier else ():
            # Jumps in a row that agree in this variable count as one.
            for _, (*alike,) in groupby(earlier, lambda jump: id(jump.state[k])):  # noqa: B023
                if (value := alike[0].state[k]) is not state[k]:
                    condition = some([jump.condition for jump in alike])
                    state[k] = joined(self.path, condition, value, state[k])
        for cell, value in zip(self.cells, state[1:]):
            cell.cell_contents = value
        return opened(state[0])

    def commit(self, birth: int = 0) -> None:
        """Branch on the jumps since then, so that the real run is certain to be here."""
        self.changes += 1
        if birth < self.time:
            self._decide_jumps(birth)
            if self.is_of_A(birth):
                self.path.abandon(SEES_SOLUTIONS)

    def born(self, made: Any, birth: int | None = None) -> Any:
        """Notes a new list, set or dict. No run that jumped before then can ever see it."""
        if self.time and type(made) in (list, set, dict):
            self._births[id(made)] = made, self.time if birth is None else birth
        return made

    def changing(self, target: Any) -> Any:
        self.commit(self._births.get(id(target), (None, 0))[1])
        return target

    def stop_merging(self, value: Any = None) -> Any:
        """From here on, something could change unseen: an iterator that has a name, say."""
        self.commit()
        self.merges = False
        return value

    def before_branching(self) -> None:
        """Else the branches of code that no real run reaches would multiply the paths."""
        if not self._is_committing:
            self.decide_endings()
            self._decide_jumps(0)

    def _decide_jumps(self, birth: int) -> None:
        for block in self._blocks:
            if not block.is_of_A and (conditions := block.after(birth)):
                self.decide_endings()
                if self._decide(some(conditions)):
                    self._go_to(block.depth + 1)
                block.keep(block.jumps[: -len(conditions)])

    def _decide(self, condition: Formula, ending: BaseException | None = None) -> bool:
        self._is_committing, path = True, self.path
        try:
            return path.decide(condition) if ending is None else path.ends_if(condition, ending)
        finally:
            self._is_committing = False

    def _go_to(self, depth: int) -> NoReturn:
        """The real run has left all blocks of this depth or more."""
        for block in self._blocks[depth:]:
            block.keep([])
        raise Gone

    def _end_with(self, error: BaseException) -> None:
        kind: object = type(error)
        if kind is Abandoned:
            # It is no obstacle to the runs that are not here.
            kind, self.path.obstacle = self.path.obstacle, None
            error = Abandoned(kind)
        others = [block.stay(self.path) for k, (_, block) in self._endings.items() if k != kind]
        _, block = self._endings.setdefault(kind, (error, Block()))
        block.jumps.append(Jump(every([*others, self.since()]), self.time, []))

    def decide_endings(self) -> None:
        """Branch on whether the real run has ended in an exception by now."""
        while self._endings:
            error, block = self._endings.pop(next(iter(self._endings)))
            if self._decide(some(block.after(0)), error):
                self.path.ending, self._endings = error, {}
                self._go_to(0)

    def whole_run(self, body: Callable[[], Any]) -> Any:
        """What the real run returns on this path. If that raises, so does this."""
        path = self.path
        with suppress(Gone):
            try:
                value = body() if path.ending is None else None
            except (Exception, Abandoned) as error:
                if path.impossible or (not self._endings and path.ending is None):
                    raise
                if path.ending is None:
                    # Every run has ended, so those that take no other ending take the last.
                    self._end_with(error)
                    _, (path.ending, _) = self._endings.popitem()
            self.decide_endings()
        return value if path.ending is None else path.end_with(path.ending)
