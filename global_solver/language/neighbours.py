"""The files beside a model: the values that it loads, its scripts, and Dynare's results."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from pathlib import Path

from global_solver.errors import ModelError
from global_solver.language.text import read_text


class NeedsMatlab(ModelError):
    """The model depends on MATLAB code that is not run."""


def needs_matlab(refusal: ModelError) -> bool:
    """Whether Dynare's results would get round a refusal."""
    return any(isinstance(error, NeedsMatlab) for error in (refusal, refusal.__cause__))


class Neighbours:
    """Files are looked for in `folder`, if there is one.

    `kept` holds the text of those that give the model values, so that it can be read anywhere.
    """

    def __init__(self, file: str, folder: Path | None, kept: Mapping[str, str]) -> None:
        self.stem, self.kept, self._folder = Path(file).stem, dict(kept), folder

    def find(self, name: str) -> Path | None:
        """The file of that name, if it is there."""
        path = self._folder and self._folder / name.replace("\\", "/")
        return path if path and os.path.isfile(path) else None

    def keep(self, name: str, read: Callable[[Path], str] = read_text) -> str | None:
        """The text of a file, which stays with the model."""
        if name not in self.kept and (path := self.find(name)):
            self.kept[name] = read(path)
        return self.kept.get(name)

    def way_out(self) -> str:
        """How to read a file that needs MATLAB. Dynare 4 writes its results beside the model."""
        name = f"{self.stem}_results.mat"
        if path := self.find(f"{self.stem}/Output/{name}") or self.find(name):
            return f"Or take the values that Dynare computed, with --dynare {path}"
        return f"Or run the file in Dynare, and take its values with --dynare {name}"


def extend(error: ModelError, sentence: str) -> ModelError:
    """The same error, with a sentence added."""
    error.args = (f"{error} {sentence}",)
    return error
