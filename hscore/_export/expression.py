"""A formula as a tree, recorded by running it on a stand-in for η."""

import collections
from collections.abc import Callable, Iterator
from typing import Any

from hscore._numerics.taylor import Traced


class Node(Traced):
    """A NumPy function of nodes and numbers; "eta" has no operands."""

    def __init__(self, name: str, *operands: Any) -> None:
        self.name = name
        self.operands = [x if isinstance(x, Node) else float(x) for x in operands]

    def apply(self, name: str, *operands: Any) -> "Node":
        return Node(name, *operands)

    def polynomial(self, coefficients: Any) -> Any:
        return Node("polynomial", self, *coefficients) if len(coefficients) > 1 else coefficients[0]


def trace(function: Callable[[Node], Any]) -> Node | float | None:
    result = function(Node("eta"))
    return result if result is None or isinstance(result, Node) else float(result)


def shared(root: Node | float) -> list[Node]:
    """The nodes that deserve a name because they are used again, each after those it needs."""
    uses: collections.Counter[int] = collections.Counter()

    def walk(node: Node | float) -> Iterator[Node]:
        if isinstance(node, Node) and node.operands:
            uses[id(node)] += 1
            if uses[id(node)] == 1:
                for operand in node.operands:
                    yield from walk(operand)
                if node.name == "polynomial":  # Horner's rule repeats its variable
                    uses[id(node.operands[0])] += 1
                yield node

    nodes = list(walk(root))
    return [
        node
        for node in nodes
        if uses[id(node)] > 1 and not node.name.startswith(("less", "greater"))
    ]
