"""The results and the objects as LaTeX tables that need no packages."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from apsidal.analysis import Analysis
from apsidal.analysis.results import e_text
from apsidal.analysis.tables import number

_SPECIAL = {char: "\\" + char for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's \\, a bare [ or * would be read as its argument
    "*": "{*}",
}
#: Symbols that are likely in a label, and that pdfLaTeX knows only as maths.
_MATHS = {"≥": r"\geq", "≤": r"\leq", "≈": r"\approx", "−": "-", "ϖ": r"\varpi", "⊕": r"\oplus"}
_MATHS |= {
    char: "\\" + (name.title() if char.isupper() else name)
    for char in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
    for name in [unicodedata.name(char).split()[-1].lower().replace("lamda", "lambda")]
}
_SPECIAL |= {char: rf"\ensuremath{{{symbol}}}" for char, symbol in _MATHS.items()}


def escape(text: str) -> str:
    """``text`` so that LaTeX prints it as it is, on one line."""
    return "".join(_SPECIAL.get(char, char) for char in re.sub(r"[\s\x00-\x1f]+", " ", text))


def tabular(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A ruled table of cells that are already LaTeX."""
    head, *body = (" & ".join(row) + r" \\" for row in (header, *rows))
    opening = r"\begin{tabular}{l" + "c" * (len(header) - 1) + "}"
    return "\n".join([opening, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def results_table(result: Analysis, name: str) -> str:
    """A row for each method, with a caption that has the sample's ``name`` and the conventions."""
    s = result.simple
    mean = "--" if s.spread_deg is None else rf"${s.direction_deg:.0f}\pm{s.spread_deg:.0f}$"
    rows = []
    for label, fit in result.fits.items():
        where = "unconstrained"
        if fit.plus_deg is not None:
            where = f"${fit.direction_deg:.0f}^{{+{fit.plus_deg:.0f}}}_{{-{fit.minus_deg:.0f}}}$"
        kappa = number(fit.kappa, ".2f", "unbounded")
        e = re.sub(r"e\+?(.*)", r"\\times10^{\1}", e_text(fit.log_e_value))
        rows.append(
            [f"{label} conditional", f"{fit.z:.2f}", f"{fit.p_exact:.2g}", where, kappa]
            + [f"${e}$", number(fit.kappa_upper, ".2f", "none")]
        )
    rows.append(["Simple", number(s.z, ".2f", "--"), f"{s.p:.2g}", mean, *["--"] * 3])
    caption = (
        f"Apsidal clustering in {escape(name)} ($N={result.n}$, detection date: "
        rf"{escape(result.options.date)}). For the conditional fits, $Z=\sqrt{{2\Delta\log L}}$ is "
        "not a Gaussian significance, $p$ is the exact sign-flip $p$-value and the interval is "
        r"where the profile $\log L$ falls by 0.5. $E$ is the e-value for a normal prior of "
        rf"scale {result.options.prior_scale:g}, and $\kappa_{{95}}$ the 95\% upper limit. The "
        r"simple method ignores the survey footprint, and its $\pm$ is the spread."
    )
    header = ["Method", "$Z$", "$p$", "Longitude (deg)", r"$\kappa$", "$E$", r"$\kappa_{95}$"]
    table = tabular(header, rows)
    notes = "".join(f"% {escape(note)}\n" for note in result.notes)
    return f"{notes}\\begin{{table}}\n\\centering\n\\caption{{{caption}}}\n{table}\\end{{table}}\n"


def objects_table(result: Analysis) -> str:
    """Each object's barycentric a, q, i and ϖ."""
    orbit = result.sample.elements
    values = np.column_stack([orbit.a, orbit.q, np.degrees(orbit.i), np.degrees(orbit.varpi)])
    rows = [
        [escape(name), *(f"{x:.1f}" for x in row)]
        for name, row in zip(result.sample.table["designation"], values, strict=True)
    ]
    return tabular(["Object", "$a$ (au)", "$q$ (au)", "$i$ (deg)", r"$\varpi$ (deg)"], rows)
