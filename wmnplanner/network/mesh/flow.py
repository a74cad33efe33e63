"""The most traffic that a mesh carries, kept up to date as gateways and demand change."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from wmnplanner.network.mesh import kernels
from wmnplanner.network.mesh.graph import MeshGraph


@dataclass(frozen=True, eq=False)
class Cut:
    """A part of the mesh whose houses can send only `outlet` out of it, besides what its own sites take."""

    nodes: np.ndarray
    houses: np.ndarray
    sites: np.ndarray
    need: int
    """What its sites must take, at the supply for which it was found."""
    outlet: int


class Flow:
    """A maximum flow. Amounts are in bits a second. Under a hop limit it is an upper bound: see `Arcs`."""

    def __init__(self, graph: MeshGraph, capacity: np.ndarray | None = None, supply: np.ndarray | None = None) -> None:
        arcs, size = graph.arcs, graph.arcs.nodes
        self.graph = graph
        self.state = kernels.State(
            arcs.first, arcs.to, arcs.mate, arcs.room.copy(), np.zeros(size, np.int64), np.zeros(size, np.int32),
            np.full(size, -1, np.int32), *(np.zeros(size, np.int32) for _ in range(3)),
        )  # fmt: skip
        self.capacity = np.zeros(graph.sites, np.int64)
        """What the gateways at each site take."""
        self.supply = np.zeros(graph.houses, np.int64)
        """What each house offers."""
        self.offered = self.unserved = 0
        self._node, self._change = np.zeros(1, np.int64), np.zeros(1, np.int64)
        if capacity is not None:
            self.set_capacity(capacity)
        self.set_supply(graph.wanted if supply is None else supply)

    @property
    def served(self) -> int:
        return self.offered - self.unserved

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.state = kernels.State(*self.state[:3], *(array.copy() for array in self.state[3:]))
        twin.capacity, twin.supply = self.capacity.copy(), self.supply.copy()
        twin._node, twin._change = self._node.copy(), self._change.copy()
        return twin

    def set_site(self, site: int, capacity: int) -> None:
        self._node[0], self._change[0] = self.graph.houses + site, self.capacity[site] - capacity
        self.capacity[site] = capacity
        self.unserved += kernels.shift(self.state, self._node, self._change)

    def set_capacity(self, capacity: np.ndarray) -> None:
        changed = np.flatnonzero(capacity != self.capacity)
        if len(changed):
            changes = self.capacity[changed] - capacity[changed]
            self.capacity[changed] -= changes
            self.unserved += kernels.shift(self.state, self.graph.houses + changed, changes)

    def set_supply(self, supply: np.ndarray) -> None:
        changed = np.flatnonzero(supply != self.supply)
        if len(changed):
            changes = supply[changed] - self.supply[changed]
            self.supply[changed] += changes
            self.offered += int(changes.sum())
            self.unserved += kernels.shift(self.state, changed, changes)

    def stuck_sites(self) -> np.ndarray:
        """Where this is false, a further gateway gains nothing. Where it is true, each one there is fully used."""
        return self.state.side[self.graph.houses : self.graph.houses + self.graph.sites] == kernels.STUCK

    def spare(self) -> np.ndarray:
        """The capacity that this flow leaves unused at each site."""
        return np.maximum(-self.state.surplus[self.graph.houses : self.graph.houses + self.graph.sites], 0)

    def write_off(self) -> np.ndarray:
        """Leave out the part where traffic is stuck now. Neither supply nor that part's sites may change afterwards.

        Returns what enters the rest at each node: its own supply, and all that the part left out can pass to it.
        """
        nodes, arcs = self.congested(), self.graph.arcs
        self.state.side[nodes], self.state.surplus[nodes] = kernels.FROZEN, 0
        self.offered, self.unserved = self.served, 0
        frozen = self.state.side == kernels.FROZEN
        entering = np.bincount(arcs.head, self.carried() * frozen[arcs.tail], arcs.nodes)
        entering[: self.graph.houses] += self.supply
        return entering * ~frozen

    def congested(self) -> np.ndarray:
        """The nodes that stuck traffic can reach: the smallest minimum cut."""
        state = self.state
        return kernels.spread(state, np.flatnonzero(state.surplus > 0), state.side == kernels.STUCK, False)

    def carried(self) -> np.ndarray:
        """By each arc. Only a flow that was never changed is sure to balance at every relay."""
        return self.state.room[self.state.mate[self.graph.arcs.place]]

    def cuts(self, finer: int = 0) -> Iterator[Cut]:
        """The separate parts where traffic is stuck, then up to `finer` smaller ones inside them."""
        state, inside = self.state, np.zeros(self.graph.arcs.nodes, bool)
        inside[self.congested()] = True
        roots = np.flatnonzero(state.surplus > 0)
        for whole, most in ((True, len(roots)), (False, finer)):
            left = roots
            while len(left) and most:
                nodes = kernels.spread(state, left[:1], inside, whole)
                yield self._cut(nodes)
                met = np.zeros(len(inside), bool)
                met[nodes] = True
                left, most = left[~met[left]], most - 1

    def underused(self) -> Iterator[np.ndarray]:
        """Groups of sites with gateways that take all the traffic which can reach them, and have room for more."""
        graph, inside = self.graph, self.state.side != kernels.FROZEN
        inside[self.congested()] = False
        inside[graph.houses + np.flatnonzero(self.capacity == 0)] = False
        for root in (graph.houses + np.flatnonzero(self.spare())).tolist():
            if inside[root]:
                nodes = kernels.spread(self.state, np.array([root]), inside, True)
                inside[nodes] = False
                yield np.sort(nodes[(nodes >= graph.houses) & (nodes < graph.houses + graph.sites)]) - graph.houses

    def _cut(self, nodes: np.ndarray) -> Cut:
        graph = self.graph
        ends = np.sort(nodes[nodes < graph.houses + graph.sites])
        houses, sites = ends[ends < graph.houses], ends[ends >= graph.houses] - graph.houses
        need = int(self.state.surplus[nodes].sum() + self.capacity[sites].sum())
        return Cut(nodes, houses, sites, need, int(self.supply[houses].sum()) - need)

    def least_share(self, seen: list[Cut] | None = None) -> float:
        """The largest share of its supply that every house can get at once. The cuts that prove it go to `seen`."""
        if not self.unserved:
            return 1.0
        trial, share = self.copy(), 1.0
        while trial.unserved:
            before = share
            for cut in trial.cuts():
                if supply := int(self.supply[cut.houses].sum()):
                    share = min(share, (cut.outlet + int(self.capacity[cut.sites].sum())) / supply)
                    if seen is not None:
                        seen.append(cut)
            if share <= 0 or share >= before:
                break
            trial.set_supply((self.supply * share).astype(np.int64))
        return share
