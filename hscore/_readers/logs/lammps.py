"""LAMMPS's thermodynamic output, in the styles one, custom, multi and yaml, and fix ave/time."""

import re
from collections.abc import Collection, Mapping, Sequence

import attrs

from hscore._readers.hints import hints_at
from hscore._readers.logs.lammps_setup import Setup
from hscore._readers.logs.table import Log, Meanings, Output, is_value, plain_log
from hscore._tables.headings import role_of
from hscore._tables.lines import Setting
from hscore._tables.text import Text, log

_SIGNS = re.compile(
    r"LAMMPS \(|Loop time of |Per MPI rank memory|Created \d+ atoms|-{5,} Step "
    r"|thermo_style |units (?:lj|real|metal)\b"
)
_BEFORE_HEADER = ("Per MPI rank memory", "Memory usage per processor")
_END = re.compile(r"Loop time of .* with (\d+) atoms")
_RECORD = re.compile(r"-{5,} Step +(\d+) ")
_ENTRY = re.compile(r"(\S+) += +(\S*)")
_YAML_MARKS = ("---", "data:", "...")
# By keyword or heading, in lower case. Density is that of mass.
_ROLES = {
    "step": "time",
    "timestep": "time",
    "temp": "kT",
    "press": "pressure",
    "vol": "volume",
    "volume": "volume",
    "density": "density",
    "atoms": "N",
}
_THERMO_COMPUTES = {"c_thermo_temp": "temp", "c_thermo_press": "pressure"}
_CUSTOM = re.compile(r"[cfv]_")


def _meanings(
    header: Sequence[str], keywords: Sequence[str] = (), computes: Mapping[str, str] = {}
) -> Meanings:
    """A keyword comes before a compute of that style, and that before a telling name."""
    # thermo_modify can rename the columns, so the keywords count where they are known.
    keywords = keywords if len(keywords) == len(header) else header
    roles = [_ROLES.get(keyword.lower()) for keyword in keywords]
    styles = {**_THERMO_COMPUTES, **computes}
    custom = {i for i, key in enumerate(keywords) if _CUSTOM.match(key) and key not in styles}
    defined_roles = {*roles}
    for i, heading in enumerate(header):
        if not roles[i] and role_of(heading) not in defined_roles:
            roles[i] = role_of(heading)
    for role, style in (("kT", "temp"), ("pressure", "pressure")):
        defined = [
            i for i, key in enumerate(keywords) if styles.get(key, "").split("/")[0] == style
        ]
        named = [i for i in custom if hints_at(keywords[i], role)]
        for i in [] if role in roles else defined or named:
            roles[i] = role
    return roles, frozenset(custom)


@attrs.define
class _Run:
    output: Output
    settings: dict[str, Setting]
    is_multi: bool = False

    def read(self, text: Text, number: int) -> None:
        line, output = text.lines[number - 1], self.output
        if line.strip() in _YAML_MARKS:
            return
        if not self.is_multi:
            output.add(text, number, re.findall(r"[^\s,\[\]]+", line.removeprefix("  - [")))
        elif record := _RECORD.match(line):
            output.rows.append((number, [record[1]]))
        elif (entries := _ENTRY.findall(line)) and _ENTRY.match(line):
            cells = output.rows.pop()[1] + [value for _, value in entries]
            if not output.rows:
                output.header += [name for name, _ in entries]
            output.rows.append((number, cells))
        elif number == len(text.lines):  # the record breaks off here
            output.rows.append((number, output.rows.pop()[1]))
        else:
            output.add(text, number, [line] * bool(line.strip()))

    def table(self, text: Text, block: int, setup: Setup) -> Log:
        header = self.output.header
        roles, custom = _meanings(header, () if self.is_multi else setup.keywords, setup.computes)
        has_volume = "volume" in roles or "volume" in self.settings
        has_count = "N" in roles or "N" in self.settings
        has_one_mass = "mass" in self.settings and not self.settings["mass"].several
        if "k_B" in self.settings or (has_volume and has_count and not has_one_mass):
            roles = [None if role == "density" else role for role in roles]
        if "volume" in roles:  # it supersedes the box, and the next run starts from it
            number, cells = self.output.rows[-1]
            self.settings.pop("volume", None)
            setup.state("volume", [*cells, *[""] * len(header)][roles.index("volume")], number)
        return self.output.table(text, block, self.settings, roles, custom)


def _header(lines: Sequence[str], index: int) -> list[str]:
    """The headings on this line, if it starts a run's output in one line a step."""
    line = lines[index]
    if line.startswith("keywords: ["):
        return re.findall(r"'([^']*)'", line)
    words = line.split()
    if not (words and words[0][0].isalpha()):
        return []
    below = lines[index + 1].split() if index + 1 < len(lines) else []
    is_announced = index > 0 and lines[index - 1].startswith(_BEFORE_HEADER)
    has_keyword = {"Step", "Press", "Temp"} & {*words}
    heads_a_row = len(below) == len(words) and all(map(is_value, below))
    return words if heads_a_row and (is_announced or has_keyword) else []


def read_thermo(text: Text, dimensions: Collection[int] | None) -> list[Log]:
    """A table for each run. They are numbered with the minimizations, which are left out."""
    if not any(map(_SIGNS.match, text.lines)):
        return []
    d = next(iter(dimensions)) if dimensions and len(dimensions) == 1 else 3
    setup, run, tables = Setup(), None, list[Log]()
    minimizations = set[int]()

    def finish(run: _Run | None) -> None:
        if run and run.output.rows:
            tables.append(run.table(text, len(tables) + 1, setup))

    for number, line in enumerate(text.lines, start=1):
        header = _header(text.lines, number - 1)
        if header and not (run and header == run.output.header):
            finish(run)
            run = _Run(Output(header), setup.start_run(d))
        elif not run and _RECORD.match(line):
            run = _Run(Output(["Step"]), setup.start_run(d), is_multi=True)
            run.read(text, number)
        elif end := _END.match(line):
            setup.state("N", end[1], number)
            if run:
                run.settings["N"] = setup.settings["N"]
            finish(run)
            run = None
        elif line.startswith(("LAMMPS (", *_BEFORE_HEADER)) or line.strip() == "clear":
            finish(run)
            run = None
            setup = setup if line.startswith(_BEFORE_HEADER) else Setup()
        elif run:
            run.read(text, number)
        elif line.startswith("Minimization stats"):
            minimizations.add(len(tables))
        else:
            setup.read_message(line, number)
            setup.read_command(line, number)
    finish(run)
    for block in sorted(minimizations):
        log.info("%s: left out block %d, a minimization", text.name, block)
    return [one for one in tables if one.rows[0].block not in minimizations]


def read_averages(text: Text) -> list[Log]:
    """A file of fix ave/time with one row a step."""
    for number, line in enumerate(text.lines[:50], start=1):
        if line.startswith("# TimeStep ") and "Number-of-" not in line:
            return plain_log(text, number, _meanings)
    return []
