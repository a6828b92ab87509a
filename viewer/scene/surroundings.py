"""Light from all round: an environment, and an ambient light that varies from place to place."""

from dataclasses import dataclass
from pathlib import Path

from viewer.base import limits
from viewer.base.arrays import Vec3
from viewer.schema.field_types import Choice, Color, FilePath, Flag, Number, Tables, Vector
from viewer.schema.settings import SettingError, Settings, setting

BUILT_IN_ENVIRONMENTS = ("studio", "sky", "overcast", "paper")


@dataclass(frozen=True, kw_only=True)
class Environment(Settings):
    """A picture of the radiance from every direction."""

    path: Path | None = setting(
        FilePath(),
        "An equirectangular .hdr, .exr or 8-bit picture",
        None,
        applies=lambda environment: environment.path,
        label="file",
    )
    name: str | None = setting(
        Choice(*BUILT_IN_ENVIRONMENTS),
        "A built-in one, in place of path; by default studio",
        None,
        label="built-in",
    )
    intensity: float = setting(Number(0), "Multiplies its radiance", 1)
    rotate: float = setting(Number(), "Degrees counter-clockwise about the up axis", 0)
    up: str | None = setting(
        Choice("x", "y", "z"), "The axis of its top row; by default the scene's up", None, label="up axis"
    )
    show: bool = setting(Flag(), "Draw it as the background", False, label="as background")
    blur: float = setting(Number(0, 1), "Softens the background, as a mirror of that roughness would", 0)

    def _check(self) -> None:
        if self.path and self.name:
            raise SettingError("name", "cannot be given together with path")


@dataclass(frozen=True, kw_only=True)
class AmbientSample(Settings):
    position: Vec3 = setting(Vector(), "Where it was measured")
    color: Vec3 = setting(Color(), "Ia there", label="Ia")


@dataclass(frozen=True, kw_only=True)
class AmbientField(Settings):
    """Ia as a function of position."""

    fit: str = setting(
        Choice("linear", "smooth"), "A least-squares plane, or a blend through each sample", "linear"
    )
    samples: tuple[AmbientSample, ...] = setting(
        Tables(AmbientSample, limits.AMBIENT_SAMPLES), "Up to 32 measurements", group="samples"
    )

    def _check(self) -> None:
        if not self.samples:
            raise SettingError("samples", "must hold at least one sample")
