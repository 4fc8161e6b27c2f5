"""Running an expression on all cases together, reusing whatever was run before.

Evaluation is strict, so a failure anywhere fails its case, and what a call prints follows what
its arguments printed. Values, printed text and failures can therefore be kept side by side.
"""

from collections.abc import Sequence
from itertools import compress
from typing import Any

from dalex_cli.domains.synthesis.interpreter.bits import to_bits
from dalex_cli.domains.synthesis.interpreter.calls import CallCache
from dalex_cli.domains.synthesis.interpreter.columns import NOTHING, Column
from dalex_cli.domains.synthesis.interpreter.scopes import LoopScope, Result, Scope
from dalex_cli.domains.synthesis.language.compiler import ARGUMENTS, GENE, NONE, USES_ITEM
from dalex_cli.domains.synthesis.language.expressions import Expressions
from dalex_cli.domains.synthesis.language.functions import FUNCTIONS, Function
from dalex_cli.domains.synthesis.language.genes import CALL, CONSTANT, FILTER, INPUT, ITEM, MAP
from dalex_cli.domains.synthesis.language.limits import MAX_STEPS

CACHE_BYTES = 300_000_000

_CONCAT, _TO_STRING = FUNCTIONS["string-concat"], FUNCTIONS["to-string"]
_BYTES_A_RESULT = 200
_BYTES_A_ROW = 100


class Evaluator:
    """Evaluates the expressions of one table on fixed inputs, (cases, inputs)."""

    def __init__(
        self,
        expressions: Expressions,
        inputs: Sequence[Sequence[Any]],
        *,
        keeps_printed: bool,
        cache_bytes: int = CACHE_BYTES,
    ):
        self._expressions = expressions
        self._pool = expressions.pool
        self._inputs = [list(column) for column in zip(*inputs, strict=True)]
        self._keeps_printed = keeps_printed
        self._cache_bytes = cache_bytes
        self._epoch = expressions.epoch
        self.cache = CallCache()
        self._cases = Scope.of_cases(len(inputs))

    def run(self, program: int) -> Result:
        """What a program returns and prints on each case, and where it fails."""
        if self._epoch != self._expressions.epoch:
            self._epoch = self._expressions.epoch
            self._forget_expressions()
        if program == NONE:
            return self._cases.lost
        result = self._evaluate(program, self._cases)
        if result.steps is None:
            return result
        failed = result.failed | to_bits(result.steps > MAX_STEPS)
        return Result(result.value, result.printed, failed)

    def _forget_expressions(self) -> None:
        self._cases.results.clear()
        self._cases.loops.clear()

    def _evaluate(self, node: int, scope: Any) -> Result:
        result = scope.results.get(node)
        if result is not None:
            return result
        row = self._expressions.nodes[node].tolist()
        entry = self._pool.entry(row[GENE])
        if scope is not self._cases and not row[USES_ITEM]:
            result = self._spread(self._evaluate(node, self._cases), scope)
        elif entry.kind == CALL:
            result = self._call(entry.meaning, row[ARGUMENTS:], scope)
        elif entry.kind == CONSTANT:
            result = Result(self.cache.intern([self._pool.value(row[GENE])]))
        elif entry.kind == INPUT:
            result = Result(self.cache.intern(self._inputs[entry.meaning]))
        elif entry.kind == ITEM:
            result = Result(self.cache.intern(scope.items))
        else:
            result = self._loop(entry.kind, row[ARGUMENTS], row[ARGUMENTS + 1], scope)

        self.cache.weight += _BYTES_A_RESULT
        if self.cache.weight > self._cache_bytes:
            self.cache = CallCache()
            self._forget_expressions()
        scope.results[node] = result
        return result

    def _call(self, function: Function, argument_nodes: list[int], scope: Scope) -> Result:
        result = Result(NOTHING)
        values = []
        for node in argument_nodes[: len(function.parameters)]:
            argument = scope.results.get(node) or self._evaluate(node, scope)
            values.append(argument.value)
            if argument.failed or argument.printed or argument.steps is not None:
                self._add_effects(result, argument, scope)
        if result.failed == scope.present:
            return scope.lost
        if function.prints is None:
            result.value, failed_rows = self.cache.call(function, *values)
            if failed_rows:
                result.failed |= scope.cases_of(failed_rows)
            return result
        result.value = function.compute(*values)  # one of them, as it is
        if self._keeps_printed:
            text, failed_rows = self.cache.call(_TO_STRING, values[function.prints])
            result.failed |= scope.cases_of(failed_rows)
            self._print(result, text, scope)
            if function.ending:
                self._print(result, self.cache.intern([function.ending]), scope)
        return result

    def _add_effects(self, result: Result, part: Result, scope: Scope) -> None:
        """Let `part` happen after what `result` has done so far."""
        result.failed |= part.failed
        if part.printed is not None:
            self._print(result, part.printed, scope)
        if part.steps is not None:
            result.steps = part.steps if result.steps is None else result.steps + part.steps

    def _print(self, result: Result, text: Column, scope: Scope) -> None:
        if result.printed is None:
            result.printed = text
        elif result.failed != scope.present:
            result.printed, failed_rows = self.cache.call(_CONCAT, result.printed, text)
            result.failed |= scope.cases_of(failed_rows)

    def _loop(self, kind: int, list_node: int, body_node: int, scope: Scope) -> Result:
        """A map or filter: its body is evaluated once, on the items of all the lists."""
        lists = self._evaluate(list_node, scope)
        if lists.failed == scope.present:
            return scope.lost
        inner = scope.loops.get(lists.value)
        if inner is None:
            inner = scope.loops[lists.value] = LoopScope(scope, lists.value)
            self.cache.weight += _BYTES_A_ROW * (inner.rows + scope.rows)
        body = self._evaluate(body_node, inner) if inner.rows else inner.lost
        steps = inner.steps if body.steps is None else inner.steps + body.steps
        self.cache.weight += steps.nbytes

        passes = Result(self.cache.intern([[]]), None, body.failed, steps)
        if body.failed != inner.present:
            passes.value, failed_rows = self._gather(kind, body.value, inner)
            if body.printed is not None:
                passes.printed, unprintable_rows = self._gather(NONE, body.printed, inner)
                failed_rows |= unprintable_rows
            passes.failed |= scope.cases_of(failed_rows)
        result = Result(passes.value, lists.printed, lists.failed, lists.steps)
        self._add_effects(result, passes, scope)
        return result

    def _gather(self, kind: int, column: Column, inner: LoopScope) -> tuple[Column, int]:
        """For each outer row, its mapped list, its filtered list, or else its joined text."""
        if (kind, column) not in inner.gathered:
            values = list(column.listed(inner.rows))
            gathered: list[Any]
            if kind == MAP:
                gathered = [values[span] for span in inner.spans]
            elif kind == FILTER:
                gathered = [list(compress(inner.items[span], values[span])) for span in inner.spans]
            else:
                gathered = ["".join(values[span]) for span in inner.spans]
            inner.gathered[kind, column] = self.cache.checked(gathered)
        return inner.gathered[kind, column]

    def _spread(self, result: Result, inner: LoopScope) -> Result:
        """What an expression that ignores the item does in a body, from what it does outside."""
        return Result(
            self._spread_column(result.value, inner),
            None if result.printed is None else self._spread_column(result.printed, inner),
            result.failed & inner.present,
            None if result.steps is None else result.steps * inner.rows_a_case,
        )

    def _spread_column(self, column: Column, inner: LoopScope) -> Column:
        if column.rows == 1:
            return column
        if column not in inner.spread:
            inner.spread[column] = Column(
                map(column.values.__getitem__, inner.case_of_row.tolist())
            )
            self.cache.weight += _BYTES_A_ROW * inner.rows
        return inner.spread[column]
