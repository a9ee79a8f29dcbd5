"""The Dataset that the cells of a comparison make together."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from hscore._archive import roles
from hscore._compare.cells import Cell, Entry, Label
from hscore._numerics.types import Array

# A cell, its owner, and its place.
Addition = tuple[Cell, str, dict[str, Label]]


class Assembly:
    """Collects cells whose extra dimensions differ in length or labels.

    `xarray.concat` could align them too, but it takes seconds for a whole comparison, and one
    ill-shaped cell would fail it all, with no word of the plugin to blame.
    """

    def __init__(self, fixed: Mapping[str, Sequence[Label]], free: Sequence[str] = ()) -> None:
        self._labels = {dim: {label: i for i, label in enumerate(v)} for dim, v in fixed.items()}
        self._fixed = set(fixed)
        self._sizes = dict.fromkeys(free, 0)
        self._variables: dict[str, list[tuple[dict[str, Label], Entry]]] = {}
        self._owners: dict[str, str] = {}
        self._holders: dict[str, str] = {}  # of each role, the name of its variable
        self.additions: list[Addition] = []  # to repeat in another process

    def _check(self, name: str, new: Entry, where: Mapping[str, Label], owner: str) -> None:
        if self._owners.get(name, owner) != owner or name in {*self._labels, *self._sizes}:
            raise ValueError(f"the name {name!r} is taken")
        if (holder := self._holders.get(new.role, name)) != name:
            raise ValueError(f"{name} cannot have the role {new.role}, which {holder} has")
        for _, old in self._variables.get(name, [])[:1]:
            if (old.dims, old.is_text) != (new.dims, new.is_text):
                raise ValueError(f"{name} has another shape or type than in other cells")
        for dim, size in zip(new.dims, new.data.shape, strict=True):
            if dim in where or dim in self._variables:
                raise ValueError(f"{name} may not have a dimension called {dim!r}")
            known = self._labels.get(dim, {})
            if dim not in new.labels:
                if dim in self._labels and size != len(known):
                    raise ValueError(f"{name} has {size} values along {dim}, not {len(known)}")
            elif (
                dim in self._sizes
                or len({isinstance(x, str) for x in (*known, *new.labels[dim])}) > 1
            ):
                raise ValueError(f"{name} labels {dim} otherwise than the rest")
            elif dim in self._fixed and not known.keys() >= set(new.labels[dim]):
                raise ValueError(f"{name} has labels along {dim} that the comparison lacks")

    def add(self, cell: Cell, owner: str = "", **where: Label) -> None:
        """All of the cell's variables, or a ValueError and none of them."""
        for name, new in cell.items():
            self._check(name, new, where, owner)
        self.additions.append((cell, owner, where))
        for name, new in cell.items():
            self._owners[name] = owner
            if new.role not in ("", roles.SCORE):
                self._holders[new.role] = name
            self._variables.setdefault(name, []).append((where, new))
            for dim, size in zip(new.dims, new.data.shape, strict=True):
                if dim in new.labels:
                    known = self._labels.setdefault(dim, {})
                    for label in new.labels[dim]:
                        known.setdefault(label, len(known))
                elif dim not in self._labels:
                    self._sizes[dim] = max(self._sizes.get(dim, 0), size)

    def _positions(self, dim: str, labels: Sequence[Label] | None, size: int) -> Array:
        found = range(size) if labels is None else [self._labels[dim][label] for label in labels]
        return np.array(found, dtype=int)

    def dataset(self, long_names: Mapping[str, str]) -> xr.Dataset:
        # Padded dimensions are numbered, so that xarray can align two comparisons.
        numbered = {dim: range(size) for dim, size in self._sizes.items()}
        axes: dict[str, Collection[Label]] = {**numbered, **self._labels}
        sizes = {dim: len(labels) for dim, labels in axes.items()}
        variables = {}
        for name, parts in self._variables.items():
            where, first = parts[0]
            dims = (*where, *first.dims)
            shape = [sizes[dim] for dim in dims]
            data = np.full(shape, "", dtype=object) if first.is_text else np.full(shape, np.nan)
            for where, part in parts:
                outer = tuple(self._labels[dim][label] for dim, label in where.items())
                inner = map(
                    self._positions, part.dims, map(part.labels.get, part.dims), part.data.shape
                )
                index: Any = (*outer, *np.ix_(*inner))
                data[index] = part.data if part.dims else part.data.item()
            variables[name] = _variable(dims, data, first.long_name, first.units)
            if first.role:
                variables[name].attrs[roles.ATTRIBUTE] = first.role
        coords = {
            dim: _variable((dim,), np.array(list(labels)), long_names.get(dim, dim))
            for dim, labels in axes.items()
        }
        empty = [dim for dim, size in sizes.items() if not size]
        return xr.Dataset(variables, coords).drop_dims(empty, errors="ignore")


def _variable(dims: Sequence[str], data: Array, long_name: str, units: str = "1") -> xr.Variable:
    if data.dtype.kind in "UO":
        return xr.Variable(dims, data.astype(object), {"long_name": long_name})
    return xr.Variable(dims, data, {"long_name": long_name, "units": units})
