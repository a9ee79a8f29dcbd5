"""Equations as MathML, and text as LaTeX."""

import functools
import html
import re
import unicodedata
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup
from pylatexenc.latexencode import unicode_to_latex

from hscore._text import printable

# An archive may come from anyone, and LaTeX can ask for links and styles: only layout is kept.
_ATTRIBUTES = {
    "accent",
    "columnalign",
    "displaystyle",
    "fence",
    "form",
    "linethickness",
    "mathvariant",
    "stretchy",
    "width",
}

# What LaTeX sets with no package, and what it sets only in its T1 fonts.
_PLAIN = re.compile("[ -ňŊ-ſΑ-ΡΣ-Ωα-ω–—‘’“”†‡…−∞≈≠≤≥₀-₉]")
_T1_ONLY = "«»ÐÞðþĄąĐđĘęĮįŊŋŲų"
# BibTeX counts escaped braces too, and LaTeX's own font prints | as a dash.
_NAMED = {"{": r"{\textbraceleft}", "}": r"{\textbraceright}", "|": r"{\textbar}", '"': "''"}
_SCRIPT = re.compile(r"((?<=\b[A-Za-z])_|\^)(\d+|[a-z])\b")


def _markup(element: Element) -> str:
    attributes = "".join(
        f' {name}="{html.escape(value)}"'
        for name, value in element.attrib.items()
        if name in _ATTRIBUTES
    )
    content = html.escape(html.unescape(element.text or "")) + "".join(map(_markup, element))
    return f"<{element.tag}{attributes}>{content}</{element.tag}>"


def _terms(row: Element) -> list[list[Element]]:
    """The row, cut before each + and − between terms that no bracket encloses."""
    terms: list[list[Element]] = [[]]
    depth, symbol = 0, "="
    for element in row:
        previous, symbol = symbol, html.unescape(element.text or "")
        depth += (symbol in ("(", "[")) - (symbol in (")", "]"))
        if symbol in ("+", "−") and not depth and previous != "=":
            element.set("form", "infix")
            terms.append([])
        terms[-1].append(element)
    return terms


@functools.lru_cache(maxsize=1024)  # the lines of a definition recur in every dimension
def mathml(latex: str) -> Markup:
    """One equation. Browsers break no line inside <math>, so each term gets its own."""
    try:
        (row,) = convert_to_element(latex)
    except Exception:  # the converter's errors have no common base
        return Markup("<code>{}</code>").format(latex)
    terms = ("".join(map(_markup, term)) for term in _terms(row))
    return Markup("<wbr>".join(f'<math displaystyle="true">{term}</math>' for term in terms))


@functools.cache
def _latex_character(character: str) -> str:
    if character in _NAMED:
        return _NAMED[character]
    if not _PLAIN.match(character):
        return f"{{[U+{ord(character):04X}]}}"
    command: str = unicode_to_latex(character, unknown_char_policy="replace")
    if character in _T1_ONLY:
        return rf"{{\fontencoding{{T1}}\selectfont{command}}}"
    # BibTeX takes an accented letter for one letter only if it is in braces.
    return command if character.isascii() or command.startswith("{") else f"{{{command}}}"


def latex_text(text: object) -> str:
    """Text that LaTeX prints as it stands. A character that its fonts lack becomes [U+4E2D]."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", printable(text))))


def html_prose(text: str) -> Markup:
    """A sentence of hscore's own, with b_10 and (1 − η)^d typeset."""
    tags = {"_": "<sub>{}</sub>", "^": "<sup>{}</sup>"}
    return Markup(_SCRIPT.sub(lambda match: tags[match[1]].format(match[2]), html.escape(text)))


def latex_prose(text: str) -> str:
    """A sentence of hscore's own, with Z and b_10 set as mathematics."""
    scripted = re.sub(r"\bb\\_(\d+)", r"$b_{\1}$", latex_text(text))
    return re.sub(r"\bZ\b", "$Z$", scripted)
