"""What a BRDF file holds: its GLSL, and the parameters that it declares."""

from pathlib import Path
from typing import NamedTuple

from viewer import resources
from viewer.errors import InputError


class Parameter(NamedTuple):
    name: str
    default: float
    low: float
    high: float
    help: str
    is_bounded: bool  # whether the file gave the range, and not just a slider's ends


class Brdf(NamedTuple):
    path: Path
    text: str
    reads: tuple[str, ...]  # keys of the material
    parameters: tuple[Parameter, ...]

    def values(self, given: dict[str, float]) -> list[float]:
        """Of its own parameters, in order."""
        values = [given.get(parameter.name.lower(), parameter.default) for parameter in self.parameters]
        for value, (name, _, low, high, _, is_bounded) in zip(values, self.parameters, strict=True):
            if is_bounded and not low <= value <= high:
                raise InputError(f"{self.path}: {name} must be from {low:g} to {high:g}, not {value:g}.")
        return values

    @property
    def is_users(self) -> bool:
        return not self.path.is_relative_to(resources.SHADERS)
