"""The arithmetic of pairs, where a run spends its time: two rough sieves and three exact steps.

A sieve may pass too many pairs but never too few, so its rounding changes no trajectory.
Positions are rows of `width` numbers, padded with zeros, in units of the cell. A row of
`motion` is a position at time 0 and then a velocity; `rough` is the same in single precision.
"""

from numba import types

from hscore_simulate.vectors import BYTE, DOUBLE, INT, SHORT, SINGLE, Memory, Vector, vectorised

# How many pairs each sieve takes at once.
NEAR_BATCH, COURSE_BATCH, COPY_BATCH = 64, 8, 16
# A coarse coordinate is a 16-bit number of these steps, so it wraps round after two cells.
COARSE_STEP = 2.0**-15
_CHUNK = 4
# Relative margins, far above the rounding of single precision.
_DISTANCE_MARGIN, _TIME_MARGIN = 2.0**-16, 2.0**-8


def padded(d: int) -> int:
    return _CHUNK * -(-d // _CHUNK)


@vectorised(types.none)
def copy_coarse(
    d: int,
    source: Memory,
    target: Memory,
    spheres: Memory,
    stride: Vector,
    first: Vector,
    place: Vector,
) -> None:
    """Copy the coarse coordinates and the indices of a batch of spheres from `first` on."""
    for axis in range(d):
        target.store(stride * axis + place, source.load(stride * axis + first, COPY_BATCH))
    spheres.store(place, first.to(INT).pick([0] * COPY_BATCH) + range(COPY_BATCH))


@vectorised(types.int64)
def may_be_near(
    d: int, coarse: Memory, stride: Vector, own: Vector, first: Vector, limit: Vector
) -> Vector:
    """A bit for each sphere from `first` on whose squared distance, in 2^-16, is under `limit`."""
    zeros = first.to(SHORT).pick([0] * NEAR_BATCH) & 0
    squared = worst = parity = zeros
    for axis in range(d):
        r = coarse.load(stride * axis + first, NEAR_BATCH) - coarse.load(stride * axis + own, 1)
        rest = r + r  # doubling drops the nearest whole number
        parity ^= r ^ rest
        squared = squared.llvm("uadd.sat", (rest.to(INT) * rest.to(INT) >> 16).to(SHORT))
        worst = worst.at_least(rest.llvm("smax", zeros - rest))
    # If the whole numbers have an odd sum, the worst coordinate goes the other way round.
    detour = (zeros - worst - worst) & (parity >> 15)
    return (squared.llvm("uadd.sat", detour) < limit.to(SHORT)).bits()


@vectorised(types.float64)
def store_images(
    width: int, x: Memory, i: Vector, j: Vector, images: Memory, ij: Vector, ji: Vector
) -> Vector:
    """Store the lattice vector nearest x[i] - x[j] in slot ij, and its opposite in slot ji.

    Round each coordinate, and if the sum is odd, round the worst one the other way. Returns the
    squared distance.
    """
    r = x.load(i * width, width) - x.load(j * width, width)
    whole = r.llvm("rint")
    rest = r - whole
    size = rest.llvm("fabs")
    worst = size.fold(Vector.at_least)
    is_odd = (whole.fold().to(INT) & 1).to(DOUBLE)
    step = is_odd.pick([0] * width).llvm("copysign", rest)
    image = whole.where(size < worst, whole + step).to(BYTE)
    images.store(ij * width, image)
    images.store(ji * width, image * -1)
    return (rest * rest).fold() - is_odd * (worst + worst - 1.0)


def _position_and_velocity(width: int, motion: Memory, i: Vector) -> tuple[Vector, Vector]:
    return motion.load(i * (2 * width), width), motion.load(i * (2 * width) + width, width)


def _products(r: Vector, u: Vector) -> tuple[Vector, Vector, Vector]:
    return (r * r).fold(), (r * u).fold(), (u * u).fold()


@vectorised(types.UniTuple(types.float64, 3))
def own_products(
    width: int, motion: Memory, origins: Memory, i: Vector
) -> tuple[Vector, Vector, Vector]:
    """r·r, r·u and u·u, for a sphere's displacement r at time 0 and its velocity u."""
    x, v = _position_and_velocity(width, motion, i)
    return _products(x - origins.load(i * width, width), v)


@vectorised(types.UniTuple(types.float64, 3))
def products(
    width: int, motion: Memory, i: Vector, j: Vector, images: Memory, slot: Vector
) -> tuple[Vector, Vector, Vector]:
    """r·r, r·u and u·u, for the separation r at time 0 and the relative velocity u."""
    (xi, vi), (xj, vj) = (_position_and_velocity(width, motion, sphere) for sphere in (i, j))
    return _products(xi - xj - images.load(slot * width, width).to(DOUBLE), vi - vj)


@vectorised(types.float64)
def collide(
    width: int,
    motion: Memory,
    rough: Memory,
    i: Vector,
    j: Vector,
    images: Memory,
    slot: Vector,
    now: Vector,
) -> Vector:
    """Exchange the velocities along the line of centres, and return Δv·r."""
    (xi, vi), (xj, vj) = (_position_and_velocity(width, motion, sphere) for sphere in (i, j))
    u = vi - vj
    r = xi - xj + u * now - images.load(slot * width, width).to(DOUBLE)
    virial = (r * u).fold() * -1.0
    kick = r * (virial / (r * r).fold())
    for sphere, x, v, change in ((i, xi, vi, kick), (j, xj, vj, kick * -1.0)):
        for column, changed in ((0, x - change * now), (width, v + change)):
            motion.store(sphere * (2 * width) + column, changed)
            rough.store(sphere * (2 * width) + column, changed.to(SINGLE))
    return virial


def _side_by_side(memory: Memory, first: Vector, second: Vector) -> Vector:
    return memory.load(first, _CHUNK).pick(range(2 * _CHUNK), memory.load(second, _CHUNK))


def _sums_of_chunks(a: Vector, b: Vector, c: Vector, d: Vector) -> Vector:
    """The sums of the first halves of four vectors, then those of their second halves."""

    def pairwise(left: Vector, right: Vector) -> Vector:
        evens = [0, 2, 8, 10, 4, 6, 12, 14]
        return left.pick(evens, right) + left.pick([lane + 1 for lane in evens], right)

    return pairwise(pairwise(a, b), pairwise(c, d))


@vectorised(types.int64)
def may_meet(
    width: int,
    rough: Memory,
    i: Vector,
    neighbours: Memory,
    images: Memory,
    contacts: Memory,
    contact_step: Vector,
    first: Vector,
    start: Vector,
    end: Vector,
) -> Vector:
    """A bit for each slot from `first` on whose sphere comes within contact of i in this time."""
    partial_sums = []
    for offset in range(COURSE_BATCH // 2):  # two neighbours share each register
        slots = first + offset, first + offset + COURSE_BATCH // 2
        rows = [neighbours.load(slot, 1).to(first.kind) * (2 * width) for slot in slots]
        sums: list[Vector] = []
        for axis in range(0, width, _CHUNK):
            r, u = (
                _side_by_side(rough, *[i * (2 * width) + column] * 2)
                - _side_by_side(rough, *(row + column for row in rows))
                for column in (axis, width + axis)
            )
            r -= _side_by_side(images, *(slot * width + axis for slot in slots)).to(SINGLE)
            factors = (r, r), (r, u), (u, u)
            sums = [
                a.llvm("fmuladd", b, sums[n]) if sums else a * b for n, (a, b) in enumerate(factors)
            ]
        partial_sums.append(sums)
    rr, ru, uu = (_sums_of_chunks(*parts) for parts in zip(*partial_sums, strict=True))
    start, end = start.to(SINGLE), end.to(SINGLE)
    closest_time = ru * -1.0 / uu
    are_parting = closest_time < start - end * _TIME_MARGIN
    time = closest_time.at_most(end)
    closest = rr * (1 - _DISTANCE_MARGIN) + time * (ru + ru + uu * time)
    contact = contacts.load(first, COURSE_BATCH).to(SINGLE) * contact_step.to(SINGLE)
    return ((closest < contact * contact) & (are_parting ^ 1)).bits()
