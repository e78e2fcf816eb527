"""A model as a notebook shows it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape


def overview_html(
    name: str,
    columns: Mapping[str, Mapping[str, float]],
    attributes: Mapping[str, Mapping[str, str]],
    facts: Mapping[str, Sequence[str]],
) -> str:
    """A line for each list of names in `facts`, and then a table for each column, side by side."""
    import pandas

    tables = []
    for heading, values in columns.items():
        frame = pandas.DataFrame({heading: pandas.Series(values, dtype=float)})
        long_names = [attributes.get(key, {}).get("long_name", "") for key in values]
        if any(long_names):
            frame.insert(0, "long name", long_names)
        tables += [frame.to_html(float_format="{:.6g}".format, border=0)] * bool(values)
    lines = [f"{title}: {escape(', '.join(names)) or 'none'}." for title, names in facts.items()]
    # The two classes keep MathJax from reading what stands between dollar signs.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(name)}</strong></p>'
        f"<p>{'<br>'.join(lines)}</p>"
        '<div style="display:flex; flex-wrap:wrap; gap:2em; align-items:flex-start">'
        f"{''.join(tables)}</div></div>"
    )
