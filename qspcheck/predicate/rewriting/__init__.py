"""All rewriting of a user's code. Each name that begins with @ is a hook, and cannot be a user's.

| construct | becomes | in |
|---|---|---|
| `0.1` | `@decimal("0.1")` | every copy |
| `case 0.1` | `case @decimals.0.1` | every copy |
| `a / b`, `**`, `//`, `%` | `@calculate("truediv", a, b)` | every copy |
| `a /= b` and their like | `a = @updated("truediv", a, b)` | every copy |
| `f"{a:.2f}"` | `f"{@printable(a):.2f}"` | every copy |
| `assert t` | `assert @asserted(t)`, even under `python -O` | every copy |
| a value that is not used | `@dropped(value, line)` | every copy |
| `p.optimum < b` | `@uncalled(p.optimum) < b` | every copy |
| `print(f"{a}")`, `breakpoint()` | `(a,)`, `pass`; see `muting.py` | all but the debugger's |
| `import a` | `import a; a = @imported(a, "a")` | a watched copy |
| `a + b`, `a += b` | `@calculate("add", a, b)`, `@updated` | a watched copy |
| `a < b < c` | `@link("lt", a, b) and @compare("lt", @linked(), c)` | a watched copy |
| `f(a)` | `@entering(@callee(f)(a))` | a watched copy; `float(a)` and the like in all |
| `a.b`, `a.b = v` | `@attribute(a, "b")`, `@assigned(a).b = v` | a watched copy |
| `a[i]`, `a[i] = v` | `@indexed(a)[i]`, `@indexed(a)[i] = v` | a watched copy |
| `a < b` | `@observed(wanted, @sides(), @side(a) < @side(b))` | an observed copy |
| `assume(t)`, `if t:` | `t` is `@aside(@so_far(), t)` | an observed copy |
| `if`, `for`, `and`, a call | `@merge_branch` and its like; see `merging.py` | the prover's copy |

A copy is watched unless `Inspection` shows that nothing it can reach could bring in a float.
"""
