"""A system's neighbour lists."""

from hscore.numerics import Array
from hscore_simulate import neighbours, tuning
from hscore_simulate.system import System


class Cell:
    """The neighbour lists of a system, which grow when they are too short."""

    def __init__(self, system: System, skin: float) -> None:
        self.system, self.skin, self.radii = system, skin, system.radii
        self._allocate(tuning.room(system, skin))

    def _allocate(self, room: int) -> None:
        reach = 2 * self.radii.max() + self.skin
        self.lists = neighbours.allocate(self.system.d, len(self.radii), reach, self.skin, room)

    def grow(self) -> None:
        self._allocate(self.lists.room * 3 // 2)

    def listed(self, positions: Array) -> neighbours.Lists:
        while not neighbours.build(self.lists, positions, self.radii):
            self.grow()
        return self.lists
