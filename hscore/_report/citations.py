"""The citations of a comparison, as lists for the page and as BibTeX."""

import collections
import re
import unicodedata
from collections.abc import Iterator

import xarray as xr

from hscore._archive.normal_form import require_comparison
from hscore._report.optional import texts
from hscore._report.typeset import latex_text

# A citation reads like: A. B. One, C. Two & D. Three, "Title", Journal 12, 345 (1999), doi:10.1/x
_PERSON = r"(?:[^\W\d_a-z]\.[ -]?)++(?:[^\W\d_]|[ '’-])+?"
_AUTHORS = rf"{_PERSON}(?:(?:, | & |, and | and ){_PERSON})*(?: et al\.)?"
_PAGES = r"[A-Za-z]?\d+(?: ?(?:--?|[–—]) ?[A-Za-z]?\d+)?"
_WORK = re.compile(
    rf"(?P<author>{_AUTHORS})(?:, |(?= \()|$)"
    r'(?:"(?P<title>[^"]+)",? ?)?'
    rf"(?:(?P<journal>[A-Z][^,;()]*?) (?P<volume>\d+), (?P<pages>{_PAGES})(?= \(\d{{4}}\)))?"
    r"(?: ?\((?P<year>\d{4})\))?"
    r"(?:, doi:(?P<doi>10\.[A-Za-z0-9_./()-]*[A-Za-z0-9]))?"
    r"(?P<note>.*)",
    re.DOTALL,
)
# A further work of the same authors may leave them out, and the journal too: "; 64, 1941 (1976)".
_SEQUEL = re.compile(rf"(?:[A-Z][^,;()]*? )?\d+, {_PAGES} \(\d{{4}}\)")
_NEXT_WORK = re.compile(
    rf"; (?:[^;:]{{1,20}}: )?(?={_AUTHORS}, )|; (?:ibid\.,? )?(?={_SEQUEL.pattern})"
)
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")
_PROVENANCE = "Read from:"

_KINDS = {
    "Methods": "citation",
    "Coefficients and simulations": "source_citation",
    "Mixing rules": "rule_citation",
    "Theories of structure": "theory_citation",
    "Landmark densities": "landmark_citation",
}


def citations(results: xr.Dataset) -> dict[str, dict[str, list[str]]]:
    """Under each heading, each citation with the names of what it is cited for."""
    found: dict[str, dict[str, list[str]]] = {}
    for heading, variable in _KINDS.items():
        for label, citation in texts(results, variable).items():
            name = f"{label[1]} (d = {label[0]})" if isinstance(label, tuple) else label
            found.setdefault(heading, {}).setdefault(citation, []).append(name)
    return found


def _works(citation: str) -> Iterator[dict[str, str]]:
    """The fields of each work in a citation. What cannot be placed is kept as a remark."""
    fields: dict[str, str] = {}
    for work in _NEXT_WORK.split(citation.partition(_PROVENANCE)[0].strip()):
        if _SEQUEL.match(work) and fields.get("journal"):
            journal = f"{fields['journal']} " if work[0].isdigit() else ""
            work = f"{fields['author']}, {journal}{work}"
        match = _WORK.fullmatch(work)
        fields = match.groupdict("") if match else {"note": work}
        fields["pages"] = re.sub(r"[ –—-]+", "--", fields.get("pages", ""))
        remark = fields.pop("note").strip(" ,.;")
        # After a whole reference it is a remark of ours, which a bibliography should not print.
        fields["annote" if fields.get("journal") else "note"] = remark
        yield {name: value for name, value in fields.items() if value}


def _people(authors: str) -> list[str]:
    return re.split(r", and |, | & | and ", authors.replace(" et al.", ", others"))


def _key(work: dict[str, str], cited_for: str) -> str:
    """The first author's surname and the year, or else the name of what is cited."""
    stem = cited_for
    if "author" in work:
        year = _YEAR.search(work.get("year") or work.get("note", ""))
        stem = _people(work["author"])[0].rpartition(".")[2] + (year[0] if year else "")
    return re.sub(r"[^A-Za-z0-9-]", "", unicodedata.normalize("NFKD", stem)) or "work"


def _person(name: str) -> str:
    """Surname first, so that BibTeX keeps one of several words whole."""
    initials, stop, surname = name.rpartition(".")
    return latex_text(f"{surname.strip()}, {initials}." if stop else name)


def _entry(key: str, work: dict[str, str], cited_for: list[str]) -> str:
    fields = {name: latex_text(value) for name, value in work.items()}
    if "author" in work:
        fields["author"] = " and ".join(map(_person, _people(work["author"])))
    else:
        fields["key"] = key  # what a style sorts by where there is no author
    if "title" in work:
        fields["title"] = f"{{{fields['title']}}}"  # keeps its capitals
    fields |= {name: work[name] for name in ("pages", "doi") if name in work}
    fields["keywords"] = latex_text(", ".join(dict.fromkeys(cited_for)))
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
    return f"@{'article' if 'journal' in work else 'misc'}{{{key},\n{lines}}}\n"


def bibtex(results: xr.Dataset) -> str:
    """One entry for each work behind the methods, the data, the rules and the theories."""
    listed = citations(require_comparison(results))
    listed.pop("Landmark densities", None)  # these are remarks on a source, not references
    works: dict[object, dict[str, str]] = {}
    cited_for: dict[object, list[str]] = collections.defaultdict(list)
    for entries in listed.values():
        for citation, names in entries.items():
            for work in _works(citation):
                place = [work.get(name) for name in ("journal", "volume", "pages")]
                identity: object = tuple(place if all(place) else work.items())
                works[identity] = work | works.get(identity, {})
                cited_for[identity] += names

    entries_by_key: dict[str, str] = {}
    for identity, work in works.items():
        key = stem = _key(work, cited_for[identity][0])
        copies = 1
        while key.lower() in entries_by_key:  # BibTeX's keys ignore case
            copies += 1
            key = f"{stem}-{copies}"
        entries_by_key[key.lower()] = _entry(key, work, cited_for[identity])
    return "\n".join(entries_by_key.values())
