"""Cuts inner lines into their failing and surviving pieces."""

from typing import NamedTuple

import numpy as np

from reliability.arrays import Array, Indices, Mask
from reliability.methods.quadrature.planes import NormalPlane, Plane, subdivide
from reliability.methods.roots import find_crossings
from reliability.methods.space import Space
from reliability.probability.limit_state import Boundary
from reliability.probability.marginals import MAX_SCORE


class Pieces(NamedTuple):
    line: Indices
    lower: Array
    upper: Array
    fails: Mask


class LineCutter:
    """Scans lines of a plane at fixed nodes, and refines every change of state.

    A monotone model that can solve for its own boundary needs no scan.
    """

    def __init__(self, space: Space, plane: Plane, parts: int) -> None:
        self.space = space
        self.plane = plane
        self.nodes = subdivide(plane.scan_edges, parts)
        self.undefined_at: Array | None = None
        """The point nearest the origin, of those seen, at which the limit state is NaN."""
        # Every integral over this plane starts with the same lines.
        self._first: tuple[Array, Pieces] | None = None

    def cut(self, outer: Array, thresholds: Array) -> Pieces:
        """The pieces of the lines at ``outer``, each line for its own threshold."""
        asked = np.array([outer, thresholds])
        if self._first and np.array_equal(self._first[0], asked):
            return self._first[1]
        state, plane = self.space.limit_state, self.plane
        boundary = state.boundary if state.monotone else None
        if boundary and isinstance(plane, NormalPlane) and plane.inner == boundary.variable:
            pieces = self._solved(plane, boundary, outer, thresholds)
        else:
            pieces = self._searched(outer, thresholds)
        self._first = self._first or (asked, pieces)
        return pieces

    def _solved(
        self, plane: NormalPlane, boundary: Boundary, outer: Array, thresholds: Array
    ) -> Pieces:
        """A cut stands where the margins just before and after it confirm it; else it is sought."""
        cuts, gap = plane.crossings(boundary, outer, thresholds), plane.crossing_error
        u = np.array([np.append(outer, outer), np.append(cuts - gap, cuts + gap)])
        before, after = self.space.margin(u, np.append(thresholds, thresholds)).reshape(2, -1)
        exists = np.array([cuts > -MAX_SCORE, cuts < MAX_SCORE])
        is_confirmed = (np.array([before >= 0, after < 0]) | ~exists).all(axis=0)
        side, line = np.nonzero(exists & is_confirmed)
        fails, cuts = side == 1, cuts[line]
        lower, upper = np.where(fails, cuts, -MAX_SCORE), np.where(fails, MAX_SCORE, cuts)
        pieces = Pieces(line, lower, upper, fails)
        if not len(rest := np.flatnonzero(~is_confirmed)):
            return pieces
        more = self._searched(outer[rest], thresholds[rest])
        return Pieces._make(map(np.append, pieces, more._replace(line=rest[more.line])))

    def _searched(self, outer: Array, thresholds: Array) -> Pieces:
        # Design lives share most of their lines, and a scan serves them all.
        distinct, scan = np.unique(outer, return_inverse=True)
        nodes, rank = self._scan(distinct)
        fails = rank[scan] < thresholds[:, None]
        line, cell = np.nonzero(fails[:, 1:] != fails[:, :-1])

        def margin(inner: Array, which: Indices) -> Array:
            chosen = line[which]
            return self.space.margin(np.array([outer[chosen], inner]), thresholds[chosen])

        crossings = find_crossings(
            margin, nodes[scan[line], cell], nodes[scan[line], cell + 1], 1e-13
        )
        # A piece starts at each line's start and at each crossing.
        owner = np.concatenate([np.arange(len(outer)), line])
        order = np.argsort(owner, kind="stable")
        owner = owner[order]
        lower = np.concatenate([nodes[scan, 0], crossings])[order]
        state = np.concatenate([fails[:, 0], fails[line, cell + 1]])[order]
        last = np.append(owner[1:] != owner[:-1], True)
        upper = np.where(last, nodes[scan[owner], -1], np.roll(lower, -1))
        return Pieces(owner, lower, upper, state)

    def _scan(self, outer: Array) -> tuple[Array, Array]:
        lower, upper = self.plane.limits(outer)
        nodes = np.clip(self.nodes, lower[:, None], upper[:, None])
        u = np.array([np.repeat(outer, nodes.shape[1]), nodes.ravel()])
        rank = self.space.rank(u)
        self._watch_for_nan(u[:, np.isneginf(rank)])
        rank = rank.reshape(nodes.shape)
        if self.space.limit_state.monotone:
            return nodes, rank
        return self._add_extrema(outer, nodes, rank)

    def _watch_for_nan(self, suspects: Array) -> None:
        found = suspects[:, np.isnan(self.space.outcome(suspects))]
        if found.size:
            if self.undefined_at is not None:
                found = np.column_stack([found, self.undefined_at])
            self.undefined_at = found[:, np.square(found).sum(axis=0).argmin()]

    def _add_extrema(self, outer: Array, nodes: Array, rank: Array) -> tuple[Array, Array]:
        """Move each node that is a peak or a dip to the true extremum beside it.

        Where a line nearly touches the boundary, the piece between its two crossings is thinner
        than any scan. The extremum lies inside that piece.
        """
        with np.errstate(all="ignore"):
            rise = np.diff(rank)
            rise = np.where(np.abs(rise) > 1e-11 * np.abs(rank[:, 1:]), np.sign(rise), 0.0)
        before, after = rise[:, :-1], rise[:, 1:]
        # Two equal nodes can straddle an extremum, too.
        after = np.where(after == 0, np.pad(rise[:, 2:], ((0, 0), (0, 1))), after)
        line, node = np.nonzero(before * after < 0)
        if not len(line):
            return nodes, rank
        sign = after[line, node]
        node += 1
        left, right = nodes[line, node - 1], nodes[line, node + 1]
        best, least = nodes[line, node], sign * rank[line, node]
        for _ in range(36):  # golden-section search
            rightwards = right - best > best - left
            trial = best + 0.381966 * (np.where(rightwards, right, left) - best)
            height = sign * self.space.rank(np.array([outer[line], trial]))
            better = height < least
            end = np.where(better, best, trial)
            left = np.where(rightwards == better, end, left)
            right = np.where(rightwards == better, right, end)
            best, least = np.where(better, trial, best), np.where(better, height, least)
        nodes[line, node], rank[line, node] = best, sign * least
        order = np.argsort(nodes, axis=1, kind="stable")
        return np.take_along_axis(nodes, order, 1), np.take_along_axis(rank, order, 1)
