"""What a BRDF file or a user's shader holds: its GLSL, and the parameters that it declares."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

from viewer.base import resources
from viewer.base.arrays import Array, Vec3
from viewer.base.errors import InputError

CAPABILITIES = ("gltf_extensions",)  # what a file may name after `#pragma supports`


class Parameter(NamedTuple):
    name: str
    default: float | Vec3  # a number or a colour
    low: float
    high: float
    help: str
    is_bounded: bool  # whether the file gave the range, and not just a slider's ends
    is_switch: bool = False  # then its number is 0 or 1

    @property
    def size(self) -> int:
        return 3 if isinstance(self.default, tuple) else 1

    @property
    def type(self) -> str:
        """In GLSL."""
        return "bool" if self.is_switch else "vec3" if self.size == 3 else "float"


class BrdfTable(NamedTuple):
    """A measured BRDF. shaders/lighting/measured.glsl says what each field is."""

    load: Callable[[], Array]  # its cells, which are too large to stay with every program that drew it
    diffuse: Vec3
    alphas: tuple[float, float]


class Brdf(NamedTuple):
    path: Path
    text: str
    reads: tuple[str, ...]  # keys of the material
    parameters: tuple[Parameter, ...]
    function: Literal["brdf", "shade", "BRDF"] = "brdf"  # the last is BRDF Explorer's
    unset_uniforms: tuple[str, ...] = ()  # the names of those that it declares with no value
    capabilities: frozenset[str] = frozenset()
    table: BrdfTable | None = None  # in place of a text

    @property
    def is_shade(self) -> bool:
        """Its function is shade(n, l, v), which need obey no physics."""
        return self.function == "shade"

    def values(self, given: dict[str, float | Vec3]) -> list[float]:
        """Of its own parameters, in order. A colour takes three."""
        values: list[float] = []
        for parameter in self.parameters:
            name, default, low, high, _, is_bounded, _ = parameter
            value = given.get(name.lower(), default)
            numbers = value if isinstance(value, tuple) else (value,) * parameter.size
            if len(numbers) != parameter.size:
                raise InputError(f"{self.path}: {name} is a number, so it cannot be given a colour.")
            for number in numbers:
                if is_bounded and not low <= number <= high:
                    raise InputError(f"{self.path}: {name} must be from {low:g} to {high:g}, not {number:g}.")
            values += numbers
        return values

    @property
    def is_users(self) -> bool:
        """Whether its code is a user's, and so may fail."""
        return not self.table and not self.path.is_relative_to(resources.SHADERS)

    @property
    def uniform_advice(self) -> str:
        name = self.unset_uniforms[0]
        return (
            f"{self.path}: nothing sets the uniform {name}, so it is 0; for a value with a slider, "
            f"write `parameter float {name} = 0.5;` or `parameter vec3 {name} = vec3(0.5);`."
        )


def keys_read_by(reflection: str, brdf: Brdf | None) -> tuple[str, ...]:
    """Those of the material. `brdf` is None for the models of the classic equation."""
    if brdf:
        return brdf.reads
    return ("diffuse",) if reflection == "lambert" else ("diffuse", "specular", "shininess")


def supports_extensions(brdf: Brdf | None) -> bool:
    """Whether glTF's clear coat, sheen, anisotropy, thin films and glass are drawn under it."""
    return brdf is not None and not brdf.is_shade and "gltf_extensions" in brdf.capabilities
