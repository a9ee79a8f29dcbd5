"""A formula as a tree, recorded by running it on a stand-in for η."""

import collections
import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

import numpy as np

from hscore._tracing.stand_in import COMPARISONS, COMPOSITES, Traced, outcome

T = TypeVar("T")
CONDITIONS = {*COMPARISONS, "logical_and", "logical_or", "logical_not"}
# Papers and programming languages know these by name, so they are not rewritten.
_KEPT = {"absolute", "maximum", "minimum", "sinh", "cosh", "tanh", "tan"}


class Node(Traced):
    """A NumPy or SciPy function of nodes and numbers. A variable has no operands.

    The operands of "polynomial" are its variable, then its coefficients from the lowest.
    """

    composites: ClassVar[Mapping[str, Callable[..., Any]]] = {
        **{name: rule for name, rule in COMPOSITES.items() if name not in _KEPT},
        "fabs": np.absolute,
        "bitwise_and": np.logical_and,
        "bitwise_or": np.logical_or,
        "invert": np.logical_not,
        **dict.fromkeys(("bitwise_xor", "logical_xor"), lambda u, v: (u & ~v) | (~u & v)),
    }

    def __init__(self, name: str, *operands: Any) -> None:
        self.name = name
        self.operands: list[Tree] = [_tree(operand) for operand in operands]

    def apply(self, name: str, *operands: Any) -> "Node":
        if name == "_lambertw":  # drop the tolerance that SciPy adds
            operands = operands[:2]
        if name == "add" and all(map(_is_condition, operands)):  # as NumPy adds booleans
            name = "logical_or"
        # NumPy lets a condition stand for 0 or 1, and a number for a condition; Fortran does not.
        conditions = len(operands) if name.startswith("logical") else 1 if name == "where" else 0
        return Node(
            name.lstrip("_"),
            *map(_as_condition, operands[:conditions]),
            *map(_as_number, operands[conditions:]),
        )

    def polynomial(self, coefficients: Any) -> "Node":
        return Node("polynomial", _as_number(self), *coefficients)


Tree = Node | float


def _tree(value: Any) -> Tree:
    value = value if isinstance(value, Node) else np.asarray(value).item()
    return value if isinstance(value, Node) else float(value)


def _is_condition(value: Any) -> bool:
    return isinstance(value, Node) and value.name in CONDITIONS


def _as_condition(value: Any) -> Any:
    return value if _is_condition(value) else Node("not_equal", value, 0)


def _as_number(value: Any) -> Any:
    return Node("where", value, 1, 0) if _is_condition(value) else value


def nodes(root: Tree) -> list[Node]:
    """Each node once, after its operands. A long sum is too deep a tree for recursion."""
    done: dict[int, Node] = {}
    waiting = [root] if isinstance(root, Node) else []
    while waiting:
        new = [x for x in waiting[-1].operands if isinstance(x, Node) and id(x) not in done]
        if new:
            waiting += reversed(new)
        else:
            node = waiting.pop()
            done[id(node)] = node
    return list(done.values())


def uses(root: Tree) -> collections.Counter[int]:
    """How often each node is an operand, by its id."""
    return collections.Counter(id(x) for node in nodes(root) for x in node.operands)


def special_functions(root: Tree) -> set[str]:
    """The names in the tree that belong to `scipy.special`."""
    functions = {node.name for node in nodes(root) if node.operands} - {"polynomial"}
    return {name for name in functions if not hasattr(np, name)}


def fold(root: Tree, number: Callable[[float], T], combine: Callable[[Node, list[T]], T]) -> T:
    """Work up from the leaves: `combine` gets a node, and what has become of its operands."""
    results: dict[int, T] = {}

    def result(tree: Tree) -> T:
        return results[id(tree)] if isinstance(tree, Node) else number(tree)

    for node in nodes(root):
        results[id(node)] = combine(node, [result(operand) for operand in node.operands])
    return result(root)


def rewritten(root: Tree, rules: Mapping[str, Callable[..., Any]]) -> Tree:
    """The tree with each function that has a rule replaced by what the rule gives."""

    def combine(node: Node, operands: list[Tree]) -> Tree:
        if node.name in rules:
            return _tree(rules[node.name](*operands))
        return Node(node.name, *operands)

    return fold(root, _tree, combine)


def _call(name: str, operands: list[Any]) -> Any:
    if name == "polynomial":
        return np.polyval(operands[:0:-1], operands[0])
    if hasattr(np, name):
        return getattr(np, name)(*operands)
    import scipy.special

    return np.real(getattr(scipy.special, name)(*operands))


@np.errstate(all="ignore")
def evaluate(root: Tree, number: Callable[[float], float] = float, **variables: Any) -> Any:
    """The tree's value, with `number` applied to each of its constants."""

    def combine(node: Node, operands: list[Any]) -> Any:
        return _call(node.name, operands) if operands else variables[node.name]

    return fold(root, number, combine)


def _without_idle_step(node: Node, operands: list[Tree]) -> Tree:
    """Drop + 0, × 1 and the like, which change no digit, and work out what is constant."""
    numbers = [math.nan if isinstance(x, Node) else x for x in operands]
    if operands and not any(isinstance(x, Node) for x in operands):
        return float(_call(node.name, operands))
    match node.name, *numbers:
        case ("add", 0, _) | ("multiply", 1, _) | ("logical_and", 1, _) | ("logical_or", 0, _):
            return operands[1]
        case ("subtract", 0, _):
            return Node("negative", operands[1])
        case ("add" | "subtract" | "logical_or", _, 0) | ("logical_and", _, 1):
            return operands[0]
        case ("multiply" | "divide" | "power", _, 1):
            return operands[0]
        case ("multiply" | "logical_and", _, 0) | ("multiply" | "logical_and" | "divide", 0, _):
            return 0.0
        case ("power", _, 0) | ("logical_or", 1, _) | ("logical_or", _, 1):
            return 1.0
        case ("where", 0 | 1 as holds, _, _):
            return operands[1 if holds else 2]
        case ("polynomial", _, _, *higher) if not any(higher):
            return operands[1]
    return Node(node.name, *operands)


@np.errstate(all="ignore")
def trace(function: Callable[..., Any], *variables: str) -> Tree | None:
    """The tree of a function of the named variables, or None if that is what it returns."""
    result = outcome(function(*map(Node, variables)))
    if result is None:
        return None
    tree: Tree = fold(_as_number(_tree(result)), _tree, _without_idle_step)
    return tree
