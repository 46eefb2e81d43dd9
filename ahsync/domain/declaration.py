"""How a parameter is declared. Its slider, flag, link and snapshot entry all come from this."""

import math
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

from ahsync.domain.errors import refusal

Kind = Literal["whole", "number", "switch", "choice", "names"]
Group = Literal[
    "main",
    "transfer",
    "objective",
    "passengers",
    "options",
    "rules",
    "railway",
    "completion",
    "demand",
    "arrivals",
    "delays",
    "limits",
    "levers",
    "solver",
]

_SWITCHES = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


@dataclass(frozen=True)
class Declaration:
    """`low` and `high` bound what is accepted; `usual` is the narrower range for a slider."""

    kind: Kind
    group: Group
    label: str
    help: str
    unit: str = ""
    low: float = 0
    high: float = 1
    usual: tuple[float, float] | None = None
    step: float = 1
    choices: tuple[str, ...] = ()
    optional: bool = False
    name: str = ""
    default: Any = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def parse(self, text: str) -> Any:
        """Read a value from a flag or a link."""
        word = text.strip().lower()
        if self.optional and word in ("", "none"):
            return None
        match self.kind:
            case "switch":
                return self.accept(_SWITCHES.get(word, text))
            case "choice":
                return self.accept(word)
            case "names":
                return self.accept([name.strip() for name in text.split(",") if name.strip()])
        try:
            number = float(word)
        except ValueError:
            return self.accept(text)
        return self.accept(int(number) if number.is_integer() else number)

    def accept(self, value: Any) -> Any:
        """Return the value in its own type, or raise an InputError."""
        if value is None and self.optional:
            return None
        match self.kind:
            case "switch" if isinstance(value, bool):
                return value
            case "choice" if value in self.choices:
                return value
            case "names" if isinstance(value, list | tuple | set | frozenset):
                if all(isinstance(name, str) for name in value):
                    return tuple(sorted(set(value)))
            case "whole" if self._in_range(value) and value == math.floor(value):
                return int(value)
            case "number" if self._in_range(value):
                return float(value)
        raise refusal(f"{self.name} cannot be {value!r}.", f"Give {self._wanted}.")

    def _in_range(self, value: Any) -> bool:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return is_number and bool(self.low <= value <= self.high)

    @property
    def _wanted(self) -> str:
        span = f"from {self.low:g} to {self.high:g} {self.unit}".strip()
        return {
            "whole": f"a whole number {span}",
            "number": f"a number {span}",
            "switch": "true or false",
            "choice": "one of: " + ", ".join(self.choices),
            "names": "a list of names",
        }[self.kind]


def declare(default: Any, kind: Kind, group: Group, label: str, help: str, **details: Any) -> Any:
    """A dataclass field that carries its declaration."""
    declaration = Declaration(kind, group, label, help, default=default, **details)
    return field(default=default, metadata={"declaration": declaration})
