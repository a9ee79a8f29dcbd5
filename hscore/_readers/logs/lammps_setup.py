"""What the commands and messages of a LAMMPS log have said about the system so far."""

import math
import re
from collections.abc import Collection

import attrs

from hscore._tables.lines import Setting

_BOLTZMANN = 1.380649e-23  # J/K
# The unit of pressure times that of volume in each style of units, in joules.
_JOULES = {
    "real": 101325e-30,
    "metal": 1e5 * 1e-30,
    "si": 1.0,
    "cgs": 1e-7,
    "electron": 5.29177210903e-11**3,
    "micro": 1e-15,
    "nano": 1e-21,
}
_BOX = re.compile(r"(?:orthogonal|triclinic) box = \(([^()]+)\) to \(([^()]+)\)")
_ADDED = re.compile(r"Created (\d+) atoms")
_TOTAL = re.compile(r"\s+(\d+) atoms$|Deleted \d+ atoms, new total = (\d+)")
_UNITS = re.compile(r"(?:units|\s+Unit style\s*:)\s+(\w+)")
_MOVES_THE_BOX = re.compile(r"(?:rigid/)?np[th]|deform|press/|box/relax")
# In these pair styles the second coefficient is σ.
_HAS_SIGMA = re.compile(r"lj/(?:cut|smooth|sf)|mie/cut")


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


@attrs.define
class Setup:
    """`settings` holds d, N, k_B and the volume as last stated; the rest is by ID or by type."""

    settings: dict[str, Setting] = attrs.field(factory=dict)
    sides: tuple[int, list[float]] | None = None
    masses: dict[str, Setting] = attrs.field(factory=dict)
    sigmas: dict[str, Setting] = attrs.field(factory=dict)
    fixes: dict[str, tuple[int, list[str]]] = attrs.field(factory=dict)
    computes: dict[str, str] = attrs.field(factory=dict)
    keywords: list[str] = attrs.field(factory=list)
    pair_style: str = ""

    def state(self, role: str, value: object, line: int) -> None:
        self.settings[role] = Setting(role, str(value), line)

    def read_message(self, line: str, number: int) -> None:
        if box := _BOX.search(line):
            low, high = (map(_number, corner.split()) for corner in box.groups())
            self.sides = number, [b - a for a, b in zip(low, high, strict=False)]
            self.settings.pop("volume", None)
        elif added := _ADDED.match(line):
            before = int(self.settings["N"].value) if "N" in self.settings else 0
            self.state("N", before + int(added[1]), number)
        elif total := _TOTAL.match(line):
            self.state("N", total[1] or total[2], number)
        elif (units := _UNITS.match(line)) and units[1] in _JOULES:
            self.state("k_B", _BOLTZMANN / _JOULES[units[1]], number)

    def read_command(self, line: str, number: int) -> None:
        command = line.partition("#")[0]
        if "$" in command:  # it is echoed again, with the values of its variables
            return
        match command.split():
            case ["dimension", ("2" | "3") as d]:
                self.state("d", d, number)
            case ["create_box" | "read_data", _, *_] if "d" not in self.settings:
                self.state("d", 3, number)
            case ["mass", types, mass]:
                self.masses = {} if types == "*" else self.masses
                self.masses[types] = Setting("mass", mass, number)
            case ["pair_style", style, *_]:
                self.pair_style, self.sigmas = style, {}
            case ["pair_coeff", i, j, *words] if i == j and len(words) > 1:
                is_hybrid = self.pair_style.startswith("hybrid")
                style, *coefficients = words if is_hybrid else [self.pair_style, *words]
                if _HAS_SIGMA.match(style) and len(coefficients) > 1:
                    self.sigmas = {} if i == "*" else self.sigmas
                    self.sigmas[i] = Setting("sigma", coefficients[1], number)
            case ["compute", name, "all", "pressure", _, *parts] if parts and "ke" not in parts:
                self.computes[f"c_{name}"] = "virial"
            case ["compute", name, "all", style, *_]:
                self.computes[f"c_{name}"] = style
            case ["fix", name, _, *words] if words:
                self.fixes[name] = number, words
            case ["unfix", name]:
                self.fixes.pop(name, None)
            case ["thermo_style", style, *keywords]:
                self.keywords = keywords if style == "custom" else []

    def _thermostat(self) -> Setting | None:
        """The temperature that the thermostats hold throughout the run."""
        found = []
        for number, words in self.fixes.values():
            is_first = words[0] in ("langevin", "temp/berendsen", "temp/csvr", "temp/csld")
            at = 1 if is_first else words.index("temp") + 1 if "temp" in words else len(words)
            ends = [_number(word) for word in words[at : at + 2]]
            if len(ends) == 2 and ends[0] == ends[1]:
                found.append(Setting("kT", words[at], number))
        return _listed(found)

    def start_run(self, d: int) -> dict[str, Setting]:
        """The settings of the run that starts now. `d` serves if the log does not state it."""
        if any(_MOVES_THE_BOX.match(words[0]) for _, words in self.fixes.values()):
            self.sides = None
            self.settings.pop("volume", None)
        if self.sides and "volume" not in self.settings:
            line, sides = self.sides
            d = int(self.settings["d"].value) if "d" in self.settings else d
            self.state("volume", math.prod(sides[:d]), line)
        sigma = _listed(self.sigmas.values())
        if sigma and sigma.several:
            sigma = attrs.evolve(sigma, key="diameters")
        found = {"mass": _listed(self.masses.values()), "kT": self._thermostat(), "sigma": sigma}
        return self.settings | {role: one for role, one in found.items() if one}


def _listed(settings: Collection[Setting]) -> Setting | None:
    """As one setting, which lists the values if they differ."""
    if not settings:
        return None
    first, *rest = settings
    differ = any(_number(one.value) != _number(first.value) for one in rest)
    return attrs.evolve(first, several="".join(f" {one.value}" for one in rest if differ))
