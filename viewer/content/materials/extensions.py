"""The factors of glTF's material extensions. shaders/material/extensions.glsl says what each means."""

from dataclasses import dataclass

from viewer.base.arrays import Vec3


@dataclass(frozen=True)
class Extensions:
    """With these defaults, the material is plain GGX."""

    specular: float = 1.0
    specular_color: Vec3 = (1.0, 1.0, 1.0)
    f0: float = 0.04
    clearcoat: float = 0.0
    clearcoat_roughness: float = 0.0
    clearcoat_normal_scale: float = 1.0
    sheen_color: Vec3 = (0.0, 0.0, 0.0)
    sheen_roughness: float = 0.0
    anisotropy: float = 0.0
    anisotropy_rotation: float = 0.0
    iridescence: float = 0.0
    iridescence_ior: float = 1.3
    iridescence_thickness: tuple[float, float] = (100.0, 400.0)
    transmission: float = 0.0
    thickness: float = 0.0  # in the file's own units, before its nodes' transforms
    absorption: Vec3 = (0.0, 0.0, 0.0)


NO_EXTENSIONS = Extensions()
