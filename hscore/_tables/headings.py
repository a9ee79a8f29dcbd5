"""What a column's heading, or the key of a setting, means."""

import functools
import re

import attrs

from hscore._tables.numbers import parse

_GREEK = {"η": "eta", "ρ": "rho", "σ": "sigma", "φ": "phi", "β": "beta", "δ": "delta"}
_GREEK |= {"ς": "sigma", "∞": "inf"}  # a capital Σ that ends a word is lowered to ς
_SIZE = r"(?:(?:2?sigma|a|d)[\dd]?)?"
_RUN = r"(?:md|mc|edmd|sim|simu|simulation|simulated|mean|avg|measured|thiswork|presentwork)?"
_KT = r"kb?t"
_Z = rf"z{_RUN}|betap/rho|betapv/n|p/rho{_KT}|pv/n{_KT}"
# Quantities that a table can be about. Patterns match headings as `plain` leaves them.
_SUBJECTS = {
    "eta": r"eta|(?:var)?phi|xi|pf|packing"
    r"|(?:packing|pack|volume|vol|area)frac(?:tion)?(?:eta|phi)?",
    "density": rf"(?:(?:number|reduced)?density)?rho(?:star)?{_SIZE}"
    r"|(?:number|reduced)?dens(?:ity)?|n(?:sigma[\dd])?/v|nsigma[\dd]",
    "V/V0": r"v/v(?:0|cp)|a/a(?:0|cp)|rho(?:0|cp)/rho|volumeratio",
    "rho/rho0": r"rho/rho(?:0|cp)|eta/eta(?:0|cp)|v(?:0|cp)/v|a(?:0|cp)/a",
    "V/N": r"v/n?2?sigma[\dd]|v/n|specificvolume|volumeperparticle",
    "Z": rf"(?:compressibilityfactor)?z{_RUN}|compressibility(?:factor)?|{_Z}|zinf(?:ty)?",
    "Z-1": rf"(?:{_Z}|pa/n{_KT})minus1|z(?:ex|excess|res)",
    "PV0/NkT": rf"p[va](?:0|cp)/n{_KT}|betap[va](?:0|cp)/n|p/rho(?:0|cp){_KT}|betap/rho(?:0|cp)",
    "Z_N": r"zn",
    "pressure": rf"(?:beta)?(?:p(?:star)?{_RUN}|(?:reduced)?press(?:ure)?){_SIZE}(?:/{_KT})?",
    "d": r"d|dim|dims|dimensions?|d[/|]?n",
    "n": r"n|k|j|order|n[/|]?d",
    "value": rf"(?:value|val|coeff?(?:icient)?|virial(?:coefficient)?|reduced){_RUN}"
    r"|(?:reduced)?b[nkj](?:/.+)?",
}
# Quantities that say under what conditions it was measured.
_CONDITIONS = {
    "N": r"(?:n|num|no|numberof)?(?:particles?|atoms|spheres|disks|discs)|npart|np"
    r"|particle(?:number|count)|systemsize",
    "kT": rf"{_KT}|t|temp(?:erature)?",
    "beta": r"beta",
    "sigma": r"diam(?:eters?)?",
    "radius": r"radius",
    "volume": r"v|vol|volume|area",
    "time": r"(?:time)?steps?|time|sweeps?|cycles?|iter(?:ation)?|frame|elapsed",
    "flags": r"flags?",
    "finite size": r"finitesize(?:correction)?",
}
_ROLES = [*_SUBJECTS, *_CONDITIONS]
_ANY_ROLE = re.compile("|".join(f"({pattern})" for pattern in (_SUBJECTS | _CONDITIONS).values()))
_ERROR = (
    r"±|stderr(?:or)?|standard(?:error|deviation)|std(?:dev)?|stdev|err(?:or)?(?:bar)?s?"
    r"|sd|sem?|unc(?:ertainty)?|sigma|delta"
)
_RELATIVE = r"relative|fractional|rel"
_PERCENT = r"(?:in)?(?:%|percent(?:age)?|pct)"
_UNITS = re.compile(r"\s+\([^()]*\)$|\s*\[[^\[\]]*\]$")
# What follows a heading in brackets may change its meaning: (10^-3), (x1000), (95 %), (2 sigma).
_FACTOR = re.compile(
    r"10\^|\de[+-]?\d|[x×*/] ?10|[(\[]10+[)\]]|%|ppm|\b[2-9] ?(?:σ|\\?sigma|s\.?[de])\.?[)\]]$"
)


@attrs.frozen
class ErrorHeading:
    """The error of the quantity `of`, or of the column before if that is None.

    `scale` is 0 for an absolute error, 1 for a relative one and 0.01 for one in per cent.
    """

    of: str | None = None
    scale: float = 0.0


@functools.lru_cache(4096)
def plain(heading: str) -> str:
    """Lower case, with LaTeX, punctuation and Greek letters spelt out or gone."""
    text = re.sub(r"\\(?:math\w+|text\w*|rm|left|right|langle|rangle)|\\[,;!]", "", heading.lower())
    text = re.sub(r"\\frac\{(.*?)\}\{", r"\1/{", text).translate(str.maketrans(_GREEK))
    text = re.sub(r"-\s*1\W*$", "minus1", text)
    return re.sub(r"[\\{}()\[\]<>⟨⟩^_\s*.'\"`:-]", "", text)


def _readings(heading: str) -> list[str]:
    """The heading whole, without its units, and each side of `Z = PV/NkT` or `X unit = V/V_0`."""
    units = _UNITS.search(heading)
    bare = heading[: units.start()] if units and not _FACTOR.search(units[0]) else heading
    left, _, right = bare.partition("=")
    is_definition = right and not re.match(r"\s*[\d.]", right)
    sides = [right, left] if is_definition else []
    return [plain(text) for text in dict.fromkeys([heading, bare, *sides])]


def _match(name: str) -> str | None:
    match = _ANY_ROLE.fullmatch(name)
    return _ROLES[match.lastindex - 1] if match and match.lastindex else None


@functools.lru_cache(4096)
def role_of(heading: str) -> str | None:
    """A key of the tables above, or None. An error is no role: see `error_in`."""
    if len(heading) > 200:
        return None
    return next(filter(None, map(_match, _readings(heading))), None)


def is_subject(heading: str) -> bool:
    return role_of(heading) in _SUBJECTS


@functools.lru_cache(4096)
def error_in(heading: str) -> ErrorHeading | None:
    """What a heading such as `error`, `dZ`, `P_err`, `rel_err` or `error (%)` is the error of."""
    if len(heading) > 200 or role_of(heading):
        return None
    for reading in _readings(heading):
        name, percents = re.subn(_PERCENT, "", reading)
        name, relatives = re.subn(_RELATIVE, "", name)
        name, ratios = re.subn(r"/[zp]$", "", name)
        scale = 0.01 if percents else 1.0 if relatives or ratios else 0.0
        if re.fullmatch(rf"(?:abs(?:olute)?|stat(?:istical)?)?(?:{_ERROR})", name):
            return ErrorHeading(None, scale)
        if not (re.search(_ERROR, name) or name.startswith("d")):
            continue
        for role, pattern in _SUBJECTS.items():
            before, after = rf"(?:{_ERROR}|d)(?:of|in)?(?:{pattern})", rf"(?:{pattern})(?:{_ERROR})"
            if re.fullmatch(f"{before}|{after}", name):
                return ErrorHeading(role, scale)
    return None


def is_known(heading: str) -> bool:
    return bool(role_of(heading) or error_in(heading))


def looks_like_error(heading: str) -> bool:
    pattern = r"err|std|unc(?:ert|\b)|±|(?<![a-z])(?:sd|sem?|ci)(?![a-z])"
    return bool(error_in(heading) or re.search(pattern, heading, re.IGNORECASE))


def index_in(heading: str, letter: str) -> int | None:
    """The n of a wide table's heading (5, n=5, B_5, B_5/B_2^4), or its d (3, d=3, 3D)."""
    if number := parse(heading):
        return int(number[0]) if number[0].is_integer() and number[0] > 0 else None
    pattern = r"(?:n[=_]?|b)(\d{1,9})(?:/.+)?" if letter == "n" else r"(?:d=?)?(\d{1,9})d?"
    # `plain` drops points and marks, which must not turn a damaged 2.5² into an index.
    damaged = re.match(r"[^/]*\d[.^_:-]+\d", heading)
    match = None if damaged else re.fullmatch(pattern, plain(heading))
    return int(match[1]) if match else None
