"""A user's Markov chains, from Python or from a TOML file, and as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from global_solver.api.inputs.toml_files import toml_table
from global_solver.errors import MODELS, InputError, suggestion
from global_solver.model.chain import Chains, MarkovChain, Rouwenhorst
from global_solver.runtime.resources import user_path

_KEYS = ("rouwenhorst", "values", "transition", "states")


def read_chains(chains: Any) -> Chains:
    """Chains by name, from a dictionary of them, from the path of a TOML file, or from None."""
    if chains is None:
        return {}
    if isinstance(chains, str | Path):
        with toml_table(user_path(chains)) as table:
            if others := [key for key in table if key != "chains"]:
                raise InputError(
                    f"A file of chains has only tables such as [chains.{others[0]:.60}], and not "
                    f"'{others[0]:.60}' alone. Settings of the grid go to --grid."
                )
            if not (found := chains_in(table.get("chains", {}))):
                raise InputError("There is no chain here. Begin one with [chains.NAME].")
            return found
    if not isinstance(chains, Mapping) or not all(isinstance(name, str) for name in chains):
        raise InputError(f"chains are given by name, or as a TOML file, not {chains!r:.60}.")
    for name, chain in chains.items():
        if not isinstance(chain, MarkovChain | Rouwenhorst):
            raise InputError(f"The chain of '{name}' must be a MarkovChain or a Rouwenhorst.")
    return dict(chains)


def own_chains(model_file: Path) -> Chains:
    """The chains that come with a built-in model."""
    file = model_file.with_suffix(".toml")
    return read_chains(file) if file.parent == MODELS and file.exists() else {}


def chains_in(table: Any) -> Chains:
    """The chains of a TOML file's table `chains`."""
    entries = table.items() if isinstance(table, dict) else [("chains", table)]
    return {name: _chain(name, entry) for name, entry in entries}


def _chain(name: str, entry: Any) -> MarkovChain | Rouwenhorst:
    keys = set(entry) if isinstance(entry, dict) else set()
    try:
        if keys == {"rouwenhorst"}:
            return Rouwenhorst(entry["rouwenhorst"])
        if keys - {"states"} == {"values", "transition"}:
            return MarkovChain(**entry)
    except InputError as error:
        raise InputError(f"In the chain '{name}': {error}") from None
    message = f"The chain '{name}' needs rouwenhorst, or values and transition."
    for key in sorted(keys - set(_KEYS))[:1]:
        hint = suggestion(key, _KEYS) or f" If the chain sets it, write values.{key:.60}."
        message += f" It has '{key:.60}'.{hint}"
    raise InputError(message)


def chains_record(chains: Chains) -> dict[str, Any]:
    """Chains as JSON holds them."""
    return {name: _record(chain) for name, chain in chains.items()}


def _record(chain: MarkovChain | Rouwenhorst) -> dict[str, Any]:
    if isinstance(chain, Rouwenhorst):
        return {"count": int(chain.count)}
    values = {name: x.tolist() for name, x in chain.sets.items()} or chain.values.tolist()
    states = {"states": list(chain.states)} if chain.states else {}
    return {"values": values, "transition": chain.transition.tolist(), **states}


def recorded_chains(record: Mapping[str, Any]) -> Chains:
    """The inverse of `chains_record`."""
    return {
        name: Rouwenhorst(**chain) if "count" in chain else MarkovChain(**chain)
        for name, chain in record.items()
    }
