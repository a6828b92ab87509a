"""The whole scene."""

from dataclasses import dataclass, field

from viewer import limits
from viewer.errors import InputError
from viewer.scene.arrays import Vec3
from viewer.scene.camera import Camera
from viewer.scene.kinds import Choice, Color, Flag, Number, Table, Tables
from viewer.scene.light import DEFAULT_RIG, Light
from viewer.scene.model import Model
from viewer.scene.settings import Record, SettingError, setting

SHADINGS = {"flat": "Flat", "gouraud": "Gouraud", "phong": "Phong", "blinn": "Blinn-Phong"}
REFLECTIONS = {"lambert": "Lambert", "phong": "Phong", "blinn": "Blinn-Phong"}


@dataclass(frozen=True, kw_only=True)
class DepthCue(Record):
    """Fades surfaces toward a colour with their distance along the view direction."""

    near: float | None = setting(Number(), "Where the fade starts; by default the models' front", None)
    far: float | None = setting(Number(), "Where the fade ends; by default the models' back", None)
    color: Vec3 | None = setting(Color(), "The colour faded to; by default the background", None)
    near_scale: float = setting(Number(0, 1), "The share of a surface's own colour at near", 1)
    far_scale: float = setting(Number(0, 1), "The share of a surface's own colour at far", 0)
    curve: str = setting(Choice("linear", "sigmoid"), "The shape of the fade", "linear")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.near is not None and self.far is not None and self.far <= self.near:
            raise SettingError("far", f"must be greater than near, which is {self.near:g}")


@dataclass(frozen=True, kw_only=True)
class Scene(Record):
    """Everything that decides a picture, apart from its size. Immutable: `replace` makes a new one."""

    shading: str = setting(Choice(*SHADINGS), "Where the equation runs, and with which highlight", "blinn")
    reflection: str | None = setting(Choice(*REFLECTIONS), "Overrides what shading implies", None)
    ambient: Vec3 = setting(Color(), "Ia: light that reaches everything equally", 0.05)
    background: Vec3 = setting(Color(), "The colour where there is no model", "#202428")
    sides: str = setting(Choice("both", "front", "abs"), "How normals are turned before lighting", "both")
    eye: str = setting(Choice("local", "infinite"), "Whether V is found anew at each point", "local")
    wireframe: bool = setting(Flag(), "Draw the triangles' edges over the picture", False)
    mark_back_faces: bool = setting(Flag(), "Paint the backs of triangles magenta", False)
    camera: Camera = setting(Table(Camera), "Where the scene is seen from", Camera())
    depth_cue: DepthCue | None = setting(Table(DepthCue), "Fade with distance", None)
    models: tuple[Model, ...] = setting(Tables(Model, limits.INSTANCES), "What is drawn", ())
    lights: tuple[Light, ...] = setting(
        Tables(Light, limits.LIGHTS), "By default three that follow the camera", DEFAULT_RIG
    )
    # What the window calls it.
    _name: str = field(default="scene", repr=False, compare=False)


def reflection_of(scene: Scene) -> str:
    return scene.reflection or ("blinn" if scene.shading == "blinn" else "phong")


def checked_scene(scene: object) -> Scene:
    if isinstance(scene, Scene):
        return scene
    raise InputError(
        f"A Scene is needed, not {type(scene).__name__}; viewer.load makes one from a file or mesh."
    )
