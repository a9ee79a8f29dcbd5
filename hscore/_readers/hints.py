"""What a heading suggests without settling it. A hint alone never changes a number."""

import re

from hscore._tables.headings import looks_like_error

_HINTS = {
    "kT": r"(?<!at)temp|\bk ?b? ?t\b|\b(?-i:T)\b",
    "pressure": r"press|\bp\b",
    "beta": r"\bbeta$|^β$|inv\w* temp",
    "sigma": r"diam|sigma|σ",
    "radius": r"radi",
    "mass": r"mass\b(?! dens)|^m$",
    "N": r"atoms|particles|\bn?parts?\b|spheres",
    "eta": r"\b(?:eta|phi)\b|pack|[ηφ]",
    "density": r"\brho\b|dens|ρ",
    "volume": r"\bvol(?:ume)?$",
    "side": r"\b(?:side|box length)\b",
    "mixture": r"^[xq]|frac|\bmol|conc|compos|ratio|alpha|gamma|sigma|diam|size",
}
_SEVERAL_SIZES = re.compile(
    r"(?i)(?:poly|bi)-?dispers\w*|binary|ternary|mixture|(?:size|diameter).ratio|mole.fraction"
)


def word_of_mixture(text: str) -> str | None:
    found = _SEVERAL_SIZES.search(text)
    return found[0] if found else None


def hints_at(heading: str, role: str) -> bool:
    quantity = heading.partition("/")[0]  # what follows is its unit
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", quantity)))
    is_error = looks_like_error(heading) and "sigma" not in words.lower()
    return not is_error and bool(re.search(_HINTS[role], words, re.IGNORECASE))
