"""Writing a Pyomo model as an LP or MPS file, which all solvers read.

Pyomo does the writing. We add labels that people can read and that every solver accepts:
`arrival["G 12", "Zürich"]` becomes `arrival(G_12,Zurich)`.
"""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo

from ahsync.domain.errors import refusal

SUFFIXES = (".lp", ".mps")
_LONGEST_LABEL = 90  # some solvers take 100 characters, and Pyomo adds a few


def model_bytes(model: Any, suffix: str) -> bytes:
    """The file of a model with its active objective, in the format that the suffix names."""
    options: dict[str, Any] = {"labeler": _Labeler()}
    if suffix == ".mps":
        # CBC ignores the sense of an MPS file, and GLPK refuses a file that states one.
        model = _minimizing(model)
        options["skip_objective_sense"] = True
    try:
        with TemporaryDirectory() as folder:  # Pyomo writes only to a file
            path = Path(folder, f"model{suffix}")
            model.write(str(path), io_options=options)
            return path.read_bytes()
    except OSError as error:
        message = f"The model cannot be written to the temporary folder: {error.strerror}."
        raise refusal(message, "Make room there, or name another folder in TMPDIR.") from error


def _minimizing(model: Any) -> Any:
    """A copy that minimizes. If the model maximizes, the copy has the negative of its objective."""
    twin = model.clone()
    twin.objective.set_value(twin.objective.sense * twin.objective.expr)
    twin.objective.sense = pyo.minimize
    return twin


class _Labeler:
    """Gives each component a label. Those that would get the same one are numbered: #2, #3."""

    def __init__(self) -> None:
        self._label_by_id: dict[int, str] = {}
        self._uses: Counter[str] = Counter()

    def __call__(self, component: Any) -> str:
        if id(component) not in self._label_by_id:
            label = _label(component)
            self._uses[label] += 1
            uses = self._uses[label]
            self._label_by_id[id(component)] = label if uses == 1 else f"{label}#{uses}"
        return self._label_by_id[id(component)]


def _label(component: Any) -> str:
    name, index = component.parent_component().local_name, component.index()
    if index is None:
        return str(name)
    keys = index if isinstance(index, tuple) else (index,)
    inside = ",".join(_ascii(str(key)) for key in keys)
    return f"{name}({inside[: _LONGEST_LABEL - len(name)]})"


def _ascii(text: str) -> str:
    """The text without accents, and with an underscore for all but letters and digits."""
    decomposed = unicodedata.normalize("NFKD", text)
    bare = "".join(character for character in decomposed if not unicodedata.combining(character))
    return re.sub("[^A-Za-z0-9]", "_", bare)
