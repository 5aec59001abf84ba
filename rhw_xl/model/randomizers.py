"""The distributions that a parameter may have, and their Gauss nodes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rhw_xl.arrays import Floats, Numbers
from rhw_xl.errors import InputError, shown
from rhw_xl.keywords import keyword, number, whole_number
from rhw_xl.limits import MAX_NODES, check_limit
from rhw_xl.model.moments import moments_rule
from rhw_xl.model.rules import chi2_rule, gamma_rule, normal_rule, uniform_rule

# Nodes and weights, each [node, case]. An axis of length 1 is shared by all cases.
Rule = tuple[Numbers, Numbers]

ARGUMENTS = {
    "normal": ("mean", "sd"),
    "uniform": ("a", "b"),
    "exponential": ("rate",),
    "gamma": ("shape", "scale"),
    "chi2": ("dof", "noncentrality"),
    "lognormal": ("median", "log_sd"),
    "moments": ("m1", "m2", "..."),
}
_POSITIVE = {"rate", "shape", "scale", "dof", "median"}
_NOT_NEGATIVE = {"sd", "log_sd", "noncentrality"}


def distribution_name(name: str, value: object) -> str:
    """Read the name of a distribution."""
    return keyword(name, value, {kind: kind for kind in ARGUMENTS})


@dataclass(frozen=True, init=False)
class Distribution:
    """A randomizer, as in `Distribution("normal", 0.1, 0.45)`.

    The kinds are normal(mean, sd), uniform(a, b), exponential(rate), gamma(shape, scale),
    chi2(dof, noncentrality), lognormal(median, log_sd) and moments(m1, m2, ...).
    """

    name: str
    arguments: tuple[float, ...]

    def __init__(self, name: str, *arguments: float) -> None:
        name = distribution_name("distribution", name)
        labels = argument_names(name, len(arguments))
        check_limit(len(arguments), 2 * MAX_NODES, "moments", "leave out the highest")
        if len(arguments) != len(labels) or not arguments:
            raise InputError(
                f"{name}({', '.join(ARGUMENTS[name])}) was given {len(arguments)} numbers. "
                "If your decimal mark is a comma, build the text with RHW_DIST"
            )
        values = tuple(number(f"{name} {k}", v) for k, v in zip(labels, arguments, strict=True))
        for label, value in zip(labels, values, strict=True):
            if (label in _POSITIVE and value <= 0) or (label in _NOT_NEGATIVE and value < 0):
                bound = "above 0" if label in _POSITIVE else "0 or more"
                raise InputError(f"{name} {label} {shown(value)} must be {bound}")
        if name == "uniform" and values[0] > values[1]:
            raise InputError(
                f"uniform a {shown(values[0])} is above b {shown(values[1])}: swap them"
            )
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "arguments", values)

    def __str__(self) -> str:
        return f"{self.name}({', '.join(map(number_text, self.arguments))})"

    def nodes(self, count: int = 5) -> tuple[Floats, Floats]:
        """Gauss nodes, ascending, and their weights. A distribution with no width has one."""
        count = whole_number("nodes", count, 1, MAX_NODES)
        with np.errstate(all="ignore"):
            nodes, weights = gauss_rule(self.name, np.array(self.arguments)[:, None], count)
        if not np.isfinite(nodes).all():
            raise InputError(f"{shown(str(self))} is too wide for {count} nodes: narrow it")
        distinct, index = np.unique(nodes[:, 0], return_inverse=True)
        merged = np.bincount(index, weights[:, 0]).astype(float)
        return distinct, merged if len(distinct) > 1 else np.ones(1)


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def argument_names(name: str, count: int) -> tuple[str, ...]:
    """What the `count` arguments of a distribution are called."""
    return tuple(f"m{k + 1}" for k in range(count)) if name == "moments" else ARGUMENTS[name]


def gauss_rule(name: str, arguments: Numbers, count: int) -> Rule:
    """The rule of each case in `arguments[argument, case]`, which may be complex."""
    first, last = arguments[0], arguments[-1]
    match name:
        case "normal":
            nodes, weights = standard_normal(count)
            return first + last * nodes, weights
        case "lognormal":
            nodes, weights = standard_normal(count)
            return first * np.exp(last * nodes), weights
        case "uniform":
            nodes, weights = _shared(uniform_rule(count))
            return first + (last - first) * nodes, weights
        case "exponential":
            nodes, weights = _shared(gamma_rule(1.0, count))
            return nodes / first, weights
        case "gamma":
            nodes, weights = _by_case(lambda a: gamma_rule(a[0], count), arguments[:1], _difference)
            return last * nodes, weights
        case "chi2":
            return _by_case(lambda a: chi2_rule(a[0], a[1], count), arguments, _difference)
        case _:
            return _by_case(lambda a: moments_rule(a, count), arguments, _moment_response)


def standard_normal(count: int) -> Rule:
    """The standard normal rule, shared by all cases."""
    return _shared(normal_rule(count))


def _shared(rule: tuple[Floats, Floats]) -> Rule:
    return rule[0][:, None], rule[1][:, None]


_Solver = Callable[[tuple[float, ...]], tuple[Floats, Floats]]


def _by_case(
    solve: _Solver, arguments: Numbers, response: Callable[[_Solver, Floats, Floats], Floats]
) -> Rule:
    """Rules whose shape depends on the arguments, so that each case is its own eigenproblem."""
    rules = []
    for case in arguments.T:
        rule: Numbers = np.array(solve(tuple(case.real.tolist())))
        if case.imag.any():
            rule = rule + 1j * response(solve, case.real, case.imag)
        rules.append(rule)
    size = max(rule.shape[1] for rule in rules)
    table = np.zeros((2, size, len(rules)), arguments.dtype)
    for column, rule in enumerate(rules):
        table[:, : rule.shape[1], column] = rule
    return table[0], table[1]


def _difference(solve: _Solver, at: Floats, move: Floats) -> Floats:
    """The change in a rule along `move`, by differences that stay on the positive side."""
    change = np.zeros(1)
    for k in np.flatnonzero(move):
        step = 1e-5 * max(at[k], at[0]) * (np.arange(len(at)) == k)
        here, near, far = (np.array(solve(tuple((at + i * step).tolist()))) for i in range(3))
        change = change + move[k] * (4 * near - 3 * here - far) / (2 * step[k])
    return change


def _moment_response(solve: _Solver, at: Floats, move: Floats) -> Floats:
    """The change in a rule that keeps sum(weight * node^k) equal to each moved moment."""
    nodes, weights = solve(tuple(at.tolist()))
    scale = np.abs(nodes).max() or 1.0
    power = np.arange(2 * len(nodes))[:, None]
    x = nodes / scale
    system = np.hstack([weights * power * x ** np.maximum(power - 1, 0) / scale, x**power])
    moved = np.concatenate([[0.0], move, np.zeros(len(power))])[: len(power)]
    return np.linalg.solve(system, moved / scale ** power[:, 0]).reshape(2, -1).astype(float)
