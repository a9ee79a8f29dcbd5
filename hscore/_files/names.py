"""What a column's heading means."""

import functools
import re

from hscore._files.numbers import parse

_GREEK = {"η": "eta", "ρ": "rho", "σ": "sigma", "φ": "phi", "β": "beta", "δ": "delta"}
_SIZE = r"(?:(?:sigma|a|d)[\dd]?)?"
_RUN = r"(?:md|mc|edmd|sim|simu|simulation|simulated|mean|avg|measured)?"
_KT = r"kb?t"
_ROLES = {
    "eta": r"eta|(?:var)?phi|xi|pf|packing"
    r"|(?:packing|pack|volume|vol|area)frac(?:tion)?(?:eta|phi)?",
    "density": rf"(?:(?:number|reduced)?density)?rho(?:star)?{_SIZE}"
    r"|(?:number|reduced)?dens(?:ity)?|n(?:sigma[\dd])?/v|nsigma[\dd]",
    "Z": rf"(?:compressibilityfactor)?z{_RUN}|compressibility(?:factor)?"
    rf"|(?:z=)?(?:betap/rho|betapv/n|p/rho{_KT}|pv/n{_KT})",
    "pressure": rf"(?:beta)?p(?:star)?{_RUN}{_SIZE}(?:/{_KT})?|(?:reduced)?press(?:ure)?",
    "d": r"d|dim|dims|dimensions?|d[/|]?n",
    "n": r"n|k|j|order|n[/|]?d",
    "value": r"value|val|coeff?(?:icient)?|virial(?:coefficient)?|reduced"
    r"|(?:reduced)?b[nkj](?:/.+)?",
}
_ERROR = (
    r"±|stderr(?:or)?|standard(?:error|deviation)|std(?:dev)?|stdev|err(?:or)?(?:bar)?s?"
    r"|sd|sem?|unc(?:ertainty)?|sigma|delta"
)
_UNITS = re.compile(r"\s+\([^()]*\)$|\s*\[[^\[\]]*\]$")


@functools.lru_cache(1024)
def plain(heading: str) -> str:
    """Lower case, with LaTeX, punctuation and Greek letters spelt out or gone."""
    text = re.sub(r"\\(?:math\w+|text\w*|rm|left|right|langle|rangle)", "", heading.lower())
    text = re.sub(r"\\frac\{(.*?)\}\{", r"\1/{", text).translate(str.maketrans(_GREEK))
    return re.sub(r"[\\{}()\[\]<>^_\s*.'\"`:-]", "", text)


@functools.lru_cache(1024)
def role_of(heading: str) -> str | None:
    """A key of the roles above; "error" for that of the column before; or "error:ROLE"."""
    if "%" in heading:
        return None
    for name in (plain(heading), plain(_UNITS.sub("", heading))):
        for role, pattern in _ROLES.items():
            if re.fullmatch(pattern, name):
                return role
        if re.fullmatch(_ERROR, name):
            return "error"
        for role, pattern in _ROLES.items():
            if re.fullmatch(
                rf"(?:{_ERROR}|d)(?:of|in)?(?:{pattern})|(?:{pattern})(?:{_ERROR})", name
            ):
                return f"error:{role}"
    return None


def index_in(heading: str, letter: str) -> int | None:
    """The n of a wide table's heading (5, n=5, B_5, B_5/B_2^4), or its d (3, d=3, 3D)."""
    if number := parse(heading):
        return int(number[0]) if number[0].is_integer() and number[0] > 0 else None
    match = re.fullmatch(
        r"(?:n=?|b)(\d+)(?:/.+)?" if letter == "n" else r"(?:d=?)?(\d+)d?", plain(heading)
    )
    return int(match[1]) if match else None
