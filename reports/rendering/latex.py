"""Tables for LaTeX. They need the booktabs package and nothing else."""

import re
import unicodedata

from chaincast.reports.document import Table

_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    # Braced, so that none can join a ligature or pass for an argument of the line break before it.
    **{character: f"{{{character}}}" for character in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "α": r"$\alpha$",
    **{character: character for character in "ßæÆøØœŒłŁ£€§°–—‘’“”"},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def to_latex(table: Table) -> str:
    columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
    header, *rows = (" & ".join(map(escape, cells)) + r" \\" for cells in (table.header, *table.rows))
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small",
        rf"\caption{{{escape(table.title)}. {escape(table.caption)}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        *(r"\toprule", header, r"\midrule", *rows, r"\bottomrule"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def escape(text: str) -> str:
    return re.sub(r"([-'])(?=\1)", r"\1{}", "".join(map(_character, " ".join(text.split()))))  # no dash ligatures


def _character(character: str) -> str:
    """One character in LaTeX. One that pdfLaTeX's fonts lack becomes its code point, so that a table compiles."""
    if character in _SPECIAL:
        return _SPECIAL[character]
    base, *accents = list(unicodedata.normalize("NFD", character))
    if not (base.isascii() and base.isprintable() and all(accent in _ACCENTS for accent in accents)):
        return f"{{[}}U+{ord(character):04X}{{]}}"
    for accent in accents:
        base = f"\\{_ACCENTS[accent]}{{{base}}}"
    return base
