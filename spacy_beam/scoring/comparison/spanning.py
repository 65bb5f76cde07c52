"""The heaviest tree in a sparse graph: Chu-Liu-Edmonds, with Tarjan's heaps for long sentences."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import NamedTuple


class Arc(NamedTuple):
    """Words count from 1, and 0 stands above the root."""

    weight: int
    head: int
    dependent: int


@dataclass(eq=False)
class _Node:
    """A word, or a cycle of nodes. An arc into it costs its key in the heap, less `paid`."""

    heap: list[tuple[int, int]] = field(default_factory=list)
    paid: int = 0
    arc: int = -1  # The cheapest way in.
    cycle: "_Node | None" = None
    shortcut: "_Node | None" = None  # To a cycle further out.

    def outermost(self) -> "_Node":
        node = self
        while node.shortcut:
            node.shortcut = node.shortcut.shortcut or node.shortcut
            node = node.shortcut
        return node

    def absorb(self, member: "_Node") -> None:
        member.cycle = member.shortcut = self
        if len(member.heap) > len(self.heap):
            self.heap, self.paid, member.heap, member.paid = (
                member.heap,
                member.paid,
                self.heap,
                self.paid,
            )
        for key, arc in member.heap:
            heappush(self.heap, (key - member.paid + self.paid, arc))


def spanning_tree(arcs: Sequence[Arc]) -> list[int]:
    """For each word, the position of its arc. The arcs must include a tree with one root."""
    size = max(arc.dependent for arc in arcs)
    nodes = [_Node() for _ in range(size + 1)]
    toll = 1 + sum(abs(arc.weight) for arc in arcs)  # So that a second root never pays.
    for position, (weight, head, dependent) in enumerate(arcs):
        heappush(nodes[dependent].heap, (toll * (head == 0) - weight, position))

    # Climb from each word by the cheapest arcs, making one node of any cycle, up to the root.
    rooted = {nodes[0]}
    for word in nodes[1:]:
        path: dict[_Node, None] = {}
        node = word.outermost()
        while node not in rooted:
            path[node], above = None, node
            while above is node:
                key, node.arc = heappop(node.heap)
                above = nodes[arcs[node.arc].head].outermost()
            node.paid, node = key, above
            if above in path:
                nodes.append(node := _Node())
                while above in path:
                    node.absorb(path.popitem()[0])
        rooted.update(path)

    # From the outside in, the arc into a cycle displaces those of the nodes that it enters.
    chosen, displaced = [0] * size, set()
    for node in reversed(nodes[1:]):
        if node not in displaced:
            dependent = arcs[node.arc].dependent
            chosen[dependent - 1] = node.arc
            inner = nodes[dependent]
            while inner is not node and inner.cycle:
                displaced.add(inner)
                inner = inner.cycle
    return chosen
