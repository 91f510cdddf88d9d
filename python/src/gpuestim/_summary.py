"""A result for people to read: the command's own text, and a view for notebooks."""

from __future__ import annotations

from html import escape

from ._frames import Json
from ._pool import ask


class Summary:
    """What `summary()` gives. It prints as the command's output does."""

    def __init__(self, text: str, json: str, details: Json) -> None:
        self._text = text
        self._json = json
        self._details = details

    def as_text(self) -> str:
        """The estimates, diagnostics, notes and warnings."""
        return self._text.rstrip("\n")

    def as_latex(self) -> str:
        """A table for a paper. `gpuestim.table` has more choices."""
        return str(ask({"type": "table", "fits": [self._json], "format": "tex"}).header["text"])

    def as_html(self) -> str:
        """A table of the estimates with any warnings, and the whole text behind a fold. Names stay text."""
        details = self._details
        whole = f"<pre>{escape(self.as_text())}</pre>"
        if not details["coefficients"]:
            return whole

        parts = [f"<p><b>{escape(details['title'])}</b><br><code>{escape(details['model'])}</code></p>"]
        if not details["converged"]:
            parts.append("<p><b>Not converged: do not rely on these figures.</b></p>")
        parts.append(_estimates(details))
        parts += [f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in details["warnings"]]
        parts.append(f"<details><summary>{details['n']:,} rows. Diagnostics and notes</summary>{whole}</details>")

        # These classes keep a notebook from setting the text between two dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _repr_html_(self) -> str:
        return self.as_html()

    def __repr__(self) -> str:
        return self.as_text()


def _estimates(details: Json) -> str:
    percent = f"{100 * details['level']:g}%"
    headings = ["", "estimate", "std. error", "p-value", f"{percent} low", f"{percent} high"]
    rows = ["".join(f"<th>{heading}</th>" for heading in headings)]
    if details.get("normalized") is not None:
        rows.append(f"<th>{escape(details['normalized'])}</th><td>1 (fixed)</td>")
    for coefficient in details["coefficients"]:
        figures = [coefficient[field] for field in ("estimate", "std_error", "p_value", "ci_low", "ci_high")]
        cells = "".join("<td></td>" if figure is None else f"<td>{figure:#.4g}</td>" for figure in figures)
        rows.append(f"<th>{escape(coefficient['name'])}</th>{cells}")
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
