"""Moves that are never rejected, made in many copies of the crystal at once.

A sphere's chord is the stretch of one axis along which it is free while the others stand still.
The sphere jumps to a random point of it, or to its own mirror image in it, which relaxes long
waves sooner. The chord's ends are contacts, found with the density 1/length, and so give forces.

A spring to the sphere's site only shortens the chord: the sphere has an exponentially distributed
energy to spend on stretching it (Creutz, Phys. Rev. Lett. 50, 1411, 1983). Springs act on
displacements from the centre of mass, which stays free.

The last axis of each array counts the copies, so one vector instruction serves them all. Lengths
are in the diameter.
"""

import math
from typing import NamedTuple

from numba import types

from hscore.numerics import Array
from hscore_simulate.compiling import compiled
from hscore_simulate.vectors import Memory, Vector, vectorised

COPIES = 16
NEIGHBOUR_BATCH = 6
SWEEPS_PER_ROUND = 4  # the first is random, and the rest are mirrored
# The sums over moves: the force f at each contact; f times its lever, the part of the two spheres'
# relative displacement that closed their gap; and the squared displacement.
SUMS = FORCE, WORK, SQUARE = range(3)
# The rows of `chord`. For each end: how far it is, the cosine of its contact, and the lever.
# Then the sphere's displacement from the others' centre of mass, its last step, and its sums.
_ENDS, _OFFSET, _STEP, _TALLY = range(6), 6, 7, 8
CHORD_ROWS = _TALLY + len(SUMS)
# The rows of `pairs`, for each neighbour at the separation r from a site R: r² - 1, R·r - 1, r.
_CLEARANCE, _LEVER, SEPARATION = range(3)
# Keeps 1/length finite where rounding closes a chord.
_SHORTEST_CHORD = 1e-9


class Cages(NamedTuple):
    """Each sphere's fixed neighbours, and room to work in."""

    axes: tuple[int, ...]  # as long as d, which compiles the kernels for this dimension
    neighbour: Array  # (N, neighbours)
    bonds: Array  # (neighbours, d + 1): R, then R² - 1
    leash: Array  # one number: no chord reaches farther from the site, even in a melt
    others: Array  # one number: 1/(N - 1)
    pairs: Array  # (neighbours, SEPARATION + d, COPIES)
    chord: Array  # (CHORD_ROWS, COPIES)


def _row(array: Memory, index: Vector) -> Vector:
    return array.load(index * COPIES, COPIES)


def _set_row(array: Memory, index: Vector, row: Vector) -> None:
    array.store(index * COPIES, row)


@vectorised(types.int64)
def _place(
    d: int, pairs: Memory, bonds: Memory, u: Memory, i: Vector, j: Vector, slot: Vector
) -> Vector:
    """Fill in one neighbour's rows of `pairs`."""
    rows = slot * (SEPARATION + d)
    clearance = lever = bonds.load(slot * (d + 1) + d, 1)
    for axis in range(d):
        bond = bonds.load(slot * (d + 1) + axis, 1)
        apart = _row(u, j * d + axis) - _row(u, i * d + axis)
        separation = apart + bond
        clearance = (separation + bond) * apart + clearance
        lever = apart * bond + lever
        _set_row(pairs, rows + SEPARATION + axis, separation)
    _set_row(pairs, rows + _CLEARANCE, clearance)
    _set_row(pairs, rows + _LEVER, lever)
    return slot


@vectorised(types.int64)
def _open(
    chord: Memory,
    u: Memory,
    total: Memory,
    slack: Memory,
    leash: Memory,
    others: Memory,
    own: Vector,
    axis: Vector,
) -> Vector:
    """Begin with the chord that the spring allows."""
    zero, position = own * 0, _row(u, own)
    offset = position - (_row(total, axis) - position) * others.load(zero, 1)
    reach = (offset * offset + _row(slack, own)).llvm("sqrt").at_most(leash.load(zero, 1))
    no_contact = offset * 0.0
    ends = [reach - offset, no_contact, no_contact, reach + offset, no_contact, no_contact]
    for row, value in enumerate([*ends, offset]):
        _set_row(chord, zero + row, value)
    return own


@vectorised(types.int64)
def _narrow(
    d: int, chord: Memory, pairs: Memory, bonds: Memory, first: Vector, axis: Vector, last: Vector
) -> Vector:
    """Cut the chord at a batch of neighbours, after allowing for the step along the `last` axis."""
    zero = first * 0
    ends = [_row(chord, zero + row) for row in _ENDS]
    forward, backward, step = ends[:3], ends[3:], _row(chord, zero + _STEP)
    for slot in (first + count for count in range(NEIGHBOUR_BATCH)):
        rows, bond = slot * (SEPARATION + d), slot * (d + 1)
        before = _row(pairs, rows + SEPARATION + last)
        clearance = _row(pairs, rows + _CLEARANCE) + step * (step - before - before)
        lever = _row(pairs, rows + _LEVER) - step * bonds.load(bond + last, 1)
        _set_row(pairs, rows + _CLEARANCE, clearance)
        _set_row(pairs, rows + _LEVER, lever)

        along = _row(pairs, rows + SEPARATION + axis)
        cosine = (along * along - clearance).llvm("sqrt")  # NaN if the line misses it
        distance = clearance / (along.llvm("fabs") + cosine)
        lever -= distance.llvm("copysign", along) * bonds.load(bond + axis, 1)
        is_behind = along < 0.0
        for end, is_on_its_side in ((forward, is_behind ^ 1), (backward, is_behind)):
            offered = distance.where(is_on_its_side, math.inf)
            is_nearer = offered < end[0]
            end[0] = offered.at_most(end[0])
            end[1], end[2] = cosine.where(is_nearer, end[1]), lever.where(is_nearer, end[2])
    for row, value in enumerate(forward + backward):
        _set_row(chord, zero + row, value)
    return first


@vectorised(types.int64)
def _jump(
    chord: Memory,
    u: Memory,
    total: Memory,
    slack: Memory,
    fractions: Memory,
    own: Vector,
    axis: Vector,
    sweep: Vector,
) -> Vector:
    """Move along the chord, and add what it shows to the sphere's sums."""
    zero = own * 0
    rows = [_row(chord, zero + row) for row in (*_ENDS, _OFFSET)]
    ahead, cosine_ahead, lever_ahead, behind, cosine_behind, lever_behind, offset = rows
    # A pair that overlaps by rounding may part, but must not push the sphere into another.
    ahead, behind = ahead.llvm("maxnum", 0.0), behind.llvm("maxnum", 0.0)
    length, mirrored = ahead + behind, ahead - behind
    is_random = sweep.pick([0] * COPIES) < 1
    step = (length * _row(fractions, own) - behind).where(is_random, mirrored)
    _set_row(chord, zero + _STEP, step)
    _set_row(u, own, _row(u, own) + step)
    _set_row(total, axis, _row(total, axis) + step)
    _set_row(slack, own, (_row(slack, own) - step * (step + offset + offset)).llvm("fabs"))

    divisor, middle = length.llvm("maxnum", _SHORTEST_CHORD), offset + mirrored * 0.5
    found = {
        FORCE: (cosine_ahead + cosine_behind) / divisor,
        WORK: (cosine_ahead * lever_ahead + cosine_behind * lever_behind) / divisor,
        SQUARE: middle * middle + length * length / 12.0,  # the mean over the chord
    }
    for row, value in found.items():
        _set_row(chord, zero + _TALLY + row, _row(chord, zero + _TALLY + row) + value)
    return own


@compiled
def sweep_rounds(
    cages: Cages, u: Array, total: Array, fractions: Array, slacks: Array, sums: Array
) -> None:
    """Sweep over the displacements `u`, whose sum is `total`, and add to each round's `sums`.

    A round has, for each coordinate, a uniform fraction and a slack: its energy over its stiffness.
    """
    axes, chord, pairs, bonds = cages.axes, cages.chord, cages.pairs, cages.bonds
    particles, neighbours = cages.neighbour.shape
    for sweeps in range(len(sums) * SWEEPS_PER_ROUND):
        turn, sweep = divmod(sweeps, SWEEPS_PER_ROUND)
        fraction, slack = fractions[turn], slacks[turn]
        for i in range(particles):
            for slot in range(neighbours):
                _place(axes, pairs, bonds, u, i, cages.neighbour[i, slot], slot)
            for row in range(_STEP, CHORD_ROWS):
                for copy in range(COPIES):
                    chord[row, copy] = 0
            for axis in range(len(axes)):
                own = i * len(axes) + axis
                _open(chord, u, total, slack, cages.leash, cages.others, own, axis)
                for first in range(0, neighbours, NEIGHBOUR_BATCH):
                    _narrow(axes, chord, pairs, bonds, first, axis, max(axis - 1, 0))
                _jump(chord, u, total, slack, fraction, own, axis, sweep)
            for row in range(CHORD_ROWS - _TALLY):
                for copy in range(COPIES):
                    sums[turn, row, copy] += chord[_TALLY + row, copy]
