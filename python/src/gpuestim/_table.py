"""Tables for papers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

from ._errors import InputError
from ._pool import ask
from ._results import BaseResult


def table(
    fits: BaseResult | Sequence[BaseResult] | Mapping[str, BaseResult],
    *,
    format: Literal["txt", "md", "tex", "csv"] = "txt",
    keep: str | Sequence[str] = (),
    drop: str | Sequence[str] = (),
    labels: Mapping[str, str] | None = None,
    digits: int | None = None,
) -> str:
    """Sets fits side by side, as journals do, with their warnings underneath.

    Args:
        fits: The results. The keys of a dict become the headings, which are otherwise the methods' names.
        format: Plain text, Markdown, LaTeX that needs no package, or CSV.
        keep: Show only these coefficients, in this order. A factor's name stands for its levels, and * for any text.
        drop: Leave out these coefficients.
        labels: Words to show for a coefficient, an absorbed effect, or a column of weights or clusters.
        digits: Significant digits of the standard errors; 3 unless given.
    """
    names: list[str] = []
    if isinstance(fits, Mapping):
        names = [str(name) for name in fits]
        fits = list(fits.values())
    if not isinstance(fits, Sequence):
        fits = [fits]
    if not all(isinstance(fit, BaseResult) for fit in fits):
        raise InputError("A table takes only this package's results. Leave out the others.", "invalid_value")

    request = {
        "type": "table",
        "fits": [fit.to_json() for fit in fits],
        "names": names,
        "format": format,
        "keep": _texts(keep),
        "drop": _texts(drop),
        "labels": {str(name): str(label) for name, label in (labels or {}).items()},
        "digits": None if digits is None else float(digits),
    }
    return str(ask(request).header["text"])


def _texts(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in names]
