"""The one flow that is shown: the most throughput, shared as evenly as it can be, over the fewest hops."""

from dataclasses import dataclass

import numpy as np

from wmnplanner.network.mesh import kernels
from wmnplanner.network.mesh.flow import Flow
from wmnplanner.network.mesh.graph import MeshGraph
from wmnplanner.network.mesh.program import ExactFlow

CRUMB_BPS = 100
"""Less than this is left over from rounding."""
_FAR = 1 << 40


@dataclass(frozen=True, eq=False)
class Traffic:
    sent: np.ndarray
    """By each house, in bits a second."""
    loads: np.ndarray
    """Of each link, then of each house."""
    paths: list[list[tuple[list[int], int]]]
    """For each house, the nodes along each of its paths, and what takes that path."""


def route(graph: MeshGraph, capacity: np.ndarray) -> Traffic:
    sent = fair_amounts(graph, capacity)
    carried = fewest_hops(graph, capacity, sent)
    if not graph.fits(carried):
        sent, carried = ExactFlow(graph, capacity).routes()
    return Traffic(sent, graph.loads(carried), _paths(graph, sent, carried))


def throughput(flow: Flow) -> int:
    """What the flow serves, exact even under a hop limit."""
    graph = flow.graph
    if graph.max_hops is None or graph.fits(flow.carried()):
        return flow.served
    fresh = Flow(graph, flow.capacity)
    sent = graph.wanted - fresh.state.surplus[: graph.houses]
    if graph.fits(fresh.carried()) or graph.fits(fewest_hops(graph, flow.capacity, sent)):
        return fresh.served
    exact = ExactFlow(graph, flow.capacity).served
    return fresh.served if exact > fresh.served - CRUMB_BPS else exact


def fair_amounts(graph: MeshGraph, capacity: np.ndarray) -> np.ndarray:
    """The maximum flow in which no house can gain except from one whose share is no larger."""
    state = Flow(graph, capacity).state
    sent = graph.wanted - state.surplus[: graph.houses]
    state.surplus[:] = 0
    groups, label = [(kernels.STUCK, np.flatnonzero(state.side[: graph.houses] == kernels.STUCK))], kernels.FROZEN
    # Each group tries to level its shares. If it cannot, the cut that stops it parts the poorer from the richer.
    while groups:
        own, houses = groups.pop()
        wanted, total = graph.wanted[houses], int(sent[houses].sum())
        if len(houses) < 2 or total in (0, wanted.sum()):
            continue
        even = np.minimum(np.diff(np.rint(np.cumsum(wanted) * (total / wanted.sum())), prepend=0), wanted)
        even = even.astype(np.int64)
        state.surplus[houses], state.queue[: len(houses)] = even - sent[houses], houses
        label += 1
        kernels.drain(state, len(houses), 1, own, label)
        sent[houses], state.surplus[houses] = even - state.surplus[houses], 0
        poorer = state.side[houses] == label
        if poorer.any() and not poorer.all():
            groups += [(label, houses[poorer]), (own, houses[~poorer])]
    return sent


def fewest_hops(graph: MeshGraph, capacity: np.ndarray, sent: np.ndarray) -> np.ndarray:
    """What each arc carries when `sent`, which must fit, takes the fewest hops in all. Such a flow has no cycle."""
    arcs, state = graph.arcs, Flow(graph, capacity, np.zeros_like(sent)).state
    room, hop = arcs.room.copy(), (arcs.resource < len(graph.links)).astype(np.int64)
    cost = np.zeros(len(room), np.int64)
    cost[arcs.place], cost[arcs.mate[arcs.place]] = hop, -hop
    state.surplus[: graph.houses], degree = sent, np.diff(arcs.first)
    # Primal-dual: make the shortest ways to spare capacity cost nothing, then fill all that cost nothing.
    while len(roots := np.flatnonzero(state.surplus > 0)):
        distance = np.where(state.surplus > 0, 0, _FAR)
        kernels.distances(state, room, cost, distance)
        nearest = distance[state.surplus < 0].min(initial=_FAR)
        if nearest == _FAR:
            raise ValueError("the traffic does not fit the mesh")
        distance = np.minimum(distance, nearest)
        cost += np.repeat(distance, degree) - distance[arcs.to]
        free = np.flatnonzero(cost == 0)
        state.room[:], state.side[:], state.queue[: len(roots)] = 0, kernels.FREE, roots
        state.room[free] = room[free]
        kernels.drain(state, len(roots), 1, kernels.FREE, kernels.STUCK)
        room[free] = state.room[free]
    return room[arcs.mate[arcs.place]]


def _paths(graph: MeshGraph, sent: np.ndarray, carried: np.ndarray) -> list[list[tuple[list[int], int]]]:
    """Each house follows the fullest arcs, which keeps its paths few."""
    arcs, used = graph.arcs, np.flatnonzero(carried > 0)
    left, heads = carried[used].tolist(), arcs.head[used].tolist()
    leads_to = np.r_[graph.links[:, 1], np.full(graph.houses + 1, -1)][arcs.resource[used]].tolist()
    leaving: dict[int, list[int]] = {}
    for index, tail in enumerate(arcs.tail[used].tolist()):
        leaving.setdefault(tail, []).append(index)
    every = []
    for house, amount in enumerate(sent.tolist()):
        found, crumb = [], min(CRUMB_BPS, amount // 1000)
        while amount > crumb:
            node, steps = house, []
            while node in leaving:
                steps.append(max(leaving[node], key=left.__getitem__))
                node = heads[steps[-1]]
            taken = min([amount, *(left[step] for step in steps)])
            if not taken or not graph.houses <= node < graph.houses + graph.sites:
                break
            for step in steps:
                left[step] -= taken
            amount -= taken
            if taken > crumb:
                found.append(([house, *(leads_to[step] for step in steps if leads_to[step] >= 0)], taken))
        every.append(sorted(found, key=lambda path: -path[1]))
    return every
