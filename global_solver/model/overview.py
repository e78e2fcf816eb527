"""A model as a notebook shows it."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from global_solver.model.model import Model


def overview_html(model: Model) -> str:
    """Tables of the variables, shocks and parameters, side by side, and the constraints."""
    import pandas

    columns = {
        "guess" if model.no_steady_state else "steady state": model.steady_state,
        "shock's s.d.": dict(zip(model.shocks, np.sqrt(np.diag(model.covariance)), strict=True)),
        "parameter's value": model.parameters,
    }
    tables = []
    for heading, values in columns.items():
        frame = pandas.DataFrame({heading: pandas.Series(values, dtype=float)})
        long_names = [model.attributes.get(name, {}).get("long_name", "") for name in values]
        if any(long_names):
            frame.insert(0, "long name", long_names)
        tables += [frame.to_html(float_format="{:.6g}".format, border=0)] * bool(values)
    facts = {"States": model.states, "Constraints": [c.name for c in model.constraints]}
    lines = [f"{title}: {escape(', '.join(names)) or 'none'}." for title, names in facts.items()]
    # The two classes keep MathJax from reading what stands between dollar signs.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(model.name)}</strong></p>'
        f"<p>{'<br>'.join(lines)}</p>"
        '<div style="display:flex; flex-wrap:wrap; gap:2em; align-items:flex-start">'
        f"{''.join(tables)}</div></div>"
    )
