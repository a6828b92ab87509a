"""The camera, and how it finds the models when it is not told where to stand."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.scene.arrays import Array, Vec3, vec3
from viewer.scene.kinds import Choice, Number, Vector
from viewer.scene.settings import Record, SettingError, setting

UP_AXES: dict[str, Vec3] = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}

_AZIMUTH, _ELEVATION = math.radians(35), math.radians(22)
_MARGIN = 1.05


@dataclass(frozen=True, kw_only=True)
class Camera(Record):
    """Where the scene is seen from. What is left out is chosen to show all of the models."""

    position: Vec3 | None = setting(Vector(), "The eye; by default a three-quarter view", None)
    target: Vec3 | None = setting(Vector(), "The point looked at; by default the models' centre", None)
    up: Vec3 | None = setting(Vector(nonzero=True), "The direction that points up the picture", None)
    fov: float = setting(Number(0, 180, exclusive=True), "The vertical field of view", 40)
    projection: str = setting(Choice("perspective", "orthographic"), "How depth is flattened", "perspective")
    height: float | None = setting(
        Number(0, exclusive=True), "The orthographic view's height; by default what fov spans", None
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.position is not None and self.position == self.target:
            raise SettingError("target", "must differ from the camera's position")

    @property
    def is_placed(self) -> bool:
        return self.position is not None and self.target is not None

    @property
    def is_orthographic(self) -> bool:
        return self.projection == "orthographic"

    @property
    def pivot(self) -> Array:
        """The target of a placed camera, as an array."""
        return np.array(self.target)

    @cached_property
    def offset(self) -> Array:
        """From the target to the eye of a placed camera."""
        return np.array(self.position) - self.pivot

    @property
    def distance(self) -> float:
        return math.hypot(*self.offset)

    @property
    def visible_height(self) -> float:
        """The picture's height at the target, in scene units."""
        if self.is_orthographic and self.height:
            return self.height
        return 2 * self.distance * math.tan(math.radians(self.fov) / 2)

    @cached_property
    def axes(self) -> Array:
        """The rows are the camera's right, up and backward, in the world."""
        return _axes(vec3(self.offset), self.up or UP_AXES["y"])

    def placed(self, centre: Array, radius: float, aspect: float, up: Vec3) -> "Camera":
        """This camera with its gaps filled to show a ball. `up` is the models' own."""
        target = centre if self.target is None else np.array(self.target)
        if self.position is not None:
            return self.replace(target=target if vec3(target) != self.position else target - (0, 0, radius))
        up = self.up or up
        right, above, front = _axes(_front_of(up), up)
        level = math.sin(_AZIMUTH) * right + math.cos(_AZIMUTH) * front
        outward = math.cos(_ELEVATION) * level + math.sin(_ELEVATION) * above
        reach = _MARGIN * (radius + math.dist(target, centre))
        half_angle = math.atan(math.tan(math.radians(self.fov) / 2) * min(aspect, 1.0))
        distance = max(reach / math.sin(half_angle), 1e3 * math.ulp(np.abs(target).max()))
        return self.replace(position=target + distance * outward, target=target, up=up)


def _front_of(up: Vec3) -> Vec3:
    """Models face +z when y is up, and -y when z is."""
    along = _cross((1.0, 0.0, 0.0), _unit(up))
    return along if math.hypot(*along) > 0.1 else _cross(_unit(up), (0.0, 1.0, 0.0))


# Plain floats: this runs every frame, and np.cross takes 30 microseconds a call.
def _axes(backward: Vec3, up: Vec3) -> Array:
    backward, up = _unit(backward), _unit(up)
    right = _cross(up, backward)
    if math.hypot(*right) < 1e-9:  # looking along up: keep the models' right on the right
        right = _cross(up, _front_of(up))
    right = _unit(right)
    return np.array([right, _cross(backward, right), backward])


def _cross(a: Vec3, b: Vec3) -> Vec3:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def _unit(vector: Vec3) -> Vec3:
    length = math.hypot(*vector)
    return vector[0] / length, vector[1] / length, vector[2] / length
