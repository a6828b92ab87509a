"""The camera, and how it finds the models when it is not told where to stand."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from viewer.base.arrays import Array, Vec3, to_numpy, vec3
from viewer.base.errors import InputError
from viewer.schema.field_types import Choice, Number, Table, Vector
from viewer.schema.settings import SettingError, Settings, from_table, setting

UP_AXES: dict[str, Vec3] = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}

_AZIMUTH = math.radians(35)
_ELEVATION = math.radians(22)
_MARGIN = 1.05


@dataclass(frozen=True, kw_only=True)
class Intrinsics(Settings):
    """A calibrated camera, in OpenCV's pixels: the top left pixel's centre is (0, 0)."""

    fx: float = setting(Number(1e-6), "The horizontal focal length, in pixels")
    fy: float = setting(Number(1e-6), "The vertical focal length")
    cx: float = setting(Number(), "The principal point's column")
    cy: float = setting(Number(), "The principal point's row")
    width: int = setting(Number(1, 1e9, whole=True), "The width of the picture that was calibrated")
    height: int = setting(Number(1, 1e9, whole=True), "Its height")
    skew: float = setting(Number(), "The second number in K's first row", 0)


@dataclass(frozen=True, kw_only=True)
class Camera(Settings):
    """Where the scene is seen from. What is left out is chosen to show all of the models."""

    position: Vec3 | None = setting(Vector(), "The eye; by default a three-quarter view", None)
    target: Vec3 | None = setting(Vector(), "The point looked at; by default the models' centre", None)
    up: Vec3 | None = setting(
        Vector(nonzero=True), "Up in the picture; by default y, or the file's own", None
    )
    fov: float = setting(
        Number(0, 180, exclusive=True),
        "The vertical field of view, in degrees",
        40,
        applies=lambda camera: not (camera.is_orthographic or camera.intrinsics),
        label="field of view",
    )
    projection: str = setting(
        Choice("perspective", "orthographic"), "Whether distant things look smaller", "perspective"
    )
    height: float | None = setting(
        Number(0, exclusive=True),
        "The orthographic view's height; by default what fov spans",
        None,
        applies=lambda camera: camera.is_orthographic,
    )
    intrinsics: Intrinsics | None = setting(
        Table(Intrinsics), "A calibration, in place of fov", None, group="calibration"
    )
    _synonyms: ClassVar = {
        "pose": "Camera.from_pose",
        "eye": "position",
        "look_at": "target",
        "center": "target",
        "yfov": "fov",
    }
    # While `up` is this, it came from a pose: it is only the picture's up, and says nothing of the world's.
    _pose_up: Vec3 | None = field(default=None, repr=False, compare=False)

    def _check(self) -> None:
        if self.position is not None and self.position == self.target:
            raise SettingError("target", "must differ from the camera's position")

    @classmethod
    def from_opencv(cls, K: ArrayLike, R: ArrayLike, t: ArrayLike, size: tuple[int, int]) -> "Camera":
        """The camera that sees a point x at K (R x + t), with y down and z forward.

        K and R are 3 x 3, t has three numbers, and `size` is the width and height that K is for.
        """
        k = _numbers("K", K, 3, 3)
        turn = _numbers("R", R, 3, 3)
        shift = _numbers("t", t, 3)
        if k[1, 0] or k[2, :2].any() or not k[2, 2]:
            raise InputError("K must have the form [[fx, skew, cx], [0, fy, cy], [0, 0, 1]].")
        if not _is_rotation(turn):
            raise InputError("R must be a rotation: orthonormal, and not a reflection.")
        (fx, skew, cx), (_, fy, cy) = k[:2] / k[2, 2]
        width, height = _numbers("size", size, 2)
        position = np.linalg.solve(turn, -shift)
        reach = float(np.linalg.norm(shift)) or 1.0  # any point on the axis will do as the target
        return cls(
            position=vec3(position),
            target=vec3(position + reach * turn[2]),
            up=vec3(0 - turn[1]),
            _pose_up=vec3(0 - turn[1]),
            intrinsics=Intrinsics(fx=fx, fy=fy, cx=cx, cy=cy, width=width, height=height, skew=skew),
        )

    @classmethod
    def from_pose(cls, pose: ArrayLike, **settings: Any) -> "Camera":
        """From a 4 x 4 camera-to-world `pose`, which looks down -z with y up, as in OpenGL and pyrender.

        `settings` are any of fov, projection, height and intrinsics.
        """
        matrix = _numbers("pose", pose, 4, 4)
        if not _is_rotation(matrix[:3, :3]) or np.abs(matrix[3] - (0, 0, 0, 1)).max() > 1e-6:
            raise InputError("pose must be a rotation and a translation, with 0, 0, 0, 1 as its last row.")
        for key in settings.keys() & {"position", "target", "up"}:
            raise SettingError(key, "cannot be given together with a pose")
        _, up, backward, position = matrix[:3].T
        reach = float(np.linalg.norm(position)) or 1.0  # any point on the axis will do as the target
        placement = {"position": position, "target": position - reach * backward, "up": up}
        return from_table(cls, settings | placement, _pose_up=vec3(up))

    def to_pose(self) -> Array:
        """The 4 x 4 camera-to-world matrix, as `from_pose` takes it."""
        if not self.is_placed:
            raise InputError(
                "Only a camera with a position and a target has a pose; a Frame's camera has both."
            )
        pose = np.eye(4)
        pose[:3, :3] = self.axes.T
        pose[:3, 3] = self.position
        return pose

    def to_opencv(self, size: tuple[int, int] | None = None) -> tuple[Array, Array, Array]:
        """K, R and t for a picture of that size, which by default is the one calibrated."""
        if self.is_orthographic or not self.is_placed:
            raise InputError(
                "Only a perspective camera with a position and a target has K, R and t; "
                "a Frame's camera has both."
            )
        if size is None and self.intrinsics:
            size = self.intrinsics.width, self.intrinsics.height
        if size is None:
            raise InputError("A camera with no intrinsics needs the picture's size to give K.")
        turn = self.axes * [[1], [-1], [-1]]
        return self._pixel_matrix(size), turn, turn @ -np.array(self.position)

    def _pixel_matrix(self, size: tuple[int, int]) -> Array:
        """K. At another size a calibration is scaled by the height, and stays centred."""
        width, height = size
        lens = self.intrinsics
        focal = height / 2 / self.slope
        k = np.array([[focal, 0, (width - 1) / 2], [0, focal, (height - 1) / 2], [0, 0, 1]])
        if lens:
            scale = height / lens.height
            k[0, :2] = np.multiply((lens.fx, lens.skew), scale)
            k[:2, 2] += np.multiply((lens.cx - (lens.width - 1) / 2, lens.cy - (lens.height - 1) / 2), scale)
        return k

    @property
    def slope(self) -> float:
        """The tangent of half the vertical field of view."""
        lens = self.intrinsics
        return lens.height / 2 / lens.fy if lens else math.tan(math.radians(self.fov) / 2)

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
        return 2 * self.distance * self.slope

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
        half_angle = math.atan(self.slope * min(aspect, 1.0))
        distance = max(reach / math.sin(half_angle), 1e3 * math.ulp(np.abs(target).max()))
        return self.replace(position=target + distance * outward, target=target, up=up)


def world_up(camera: Camera, known: str | None) -> str | None:
    """The world's up axis: the camera's up if that is plainly y or z, and else the one `known` before."""
    up = camera.up or UP_AXES["y"]
    axis = next((axis for axis in "yz" if UP_AXES[axis] == up), None)
    if not axis or up == camera._pose_up:
        return known
    if known and known != axis and camera.is_placed:
        looks_straight_down = abs(camera.axes[2] @ UP_AXES[known]) > 1 - 1e-9  # or straight up
        if looks_straight_down:
            return known
    return axis


def _is_rotation(matrix: Array) -> bool:
    return bool(np.abs(matrix @ matrix.T - np.eye(3)).max() <= 1e-3 and np.linalg.det(matrix) > 0)


def _numbers(name: str, value: Any, *shape: int) -> Array:
    array = to_numpy(value)
    if array is not None and array.squeeze().shape == shape and np.isfinite(array).all():
        return array.squeeze().astype(float)
    raise InputError(f"{name} must be {' x '.join(map(str, shape))} finite numbers.")


def _front_of(up: Vec3) -> Vec3:
    """Models face +z when y is up, and -y when z is."""
    along = _cross((1.0, 0.0, 0.0), _unit(up))
    return along if math.hypot(*along) > 0.1 else _cross(_unit(up), (0.0, 1.0, 0.0))


# Plain floats: this runs every frame, and np.cross takes 30 microseconds a call.
def _axes(backward: Vec3, up: Vec3) -> Array:
    backward = _unit(backward)
    up = _unit(up)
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
