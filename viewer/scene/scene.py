"""The whole scene."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from viewer.base import limits
from viewer.base.arrays import Array, Vec3
from viewer.base.errors import InputError
from viewer.scene.camera import Camera, world_up
from viewer.scene.homework import Homework
from viewer.scene.light import DEFAULT_RIG, Light
from viewer.scene.model import Model
from viewer.scene.render_modes import (
    PROPERTIES,
    SHADINGS,
    SHOWN,
    TONE_MAPPINGS,
    Reflection,
    RenderModes,
    reflection_name,
    words_of,
)
from viewer.scene.surroundings import AmbientField, Environment
from viewer.schema.field_types import Choice, Color, Flag, Number, Table, Tables, Vector
from viewer.schema.settings import Role, SettingError, Settings, setting
from viewer.schema.values import Series, Text


@dataclass(frozen=True, kw_only=True)
class DepthCue(Settings):
    """Fades surfaces toward a colour with their distance along the view direction."""

    near: float | None = setting(
        Number(), "The depth at which the fade starts; by default the models' front", None
    )
    far: float | None = setting(Number(), "The depth at which it ends; by default the models' back", None)
    color: Vec3 | None = setting(
        Color(), "The colour faded to; by default the background", None, label="colour"
    )
    near_scale: float = setting(
        Number(0, 1), "The fraction of a surface's own colour kept at near", 1, label="kept at near"
    )
    far_scale: float = setting(Number(0, 1), "The fraction that is kept at far", 0, label="kept at far")
    curve: str = setting(Choice("linear", "sigmoid"), "The shape of the fade", "linear")

    def _check(self) -> None:
        if self.near is not None and self.far is not None and self.far <= self.near:
            raise SettingError("far", f"must be greater than near, which is {self.near:g}")


@dataclass(frozen=True, kw_only=True)
class Compare(Settings):
    """Several ways to draw the scene, in one picture."""

    views: tuple[str, ...] = setting(
        RenderModes(), "Two to four shadings, reflection models or terms", ("gouraud", "phong")
    )
    mode: str = setting(
        Choice("split", "side", "difference"), "A split picture, side by side, or a heat map", "split"
    )
    split: float = setting(Number(0, 1), "Where the split is, from left to right", 0.5)

    def _check(self) -> None:
        if self.mode != "side" and len(self.views) != 2:
            raise SettingError("views", f'must be two for a {self.mode}; mode = "side" takes up to four')


@dataclass(frozen=True, kw_only=True)
class Sweep(Settings):
    """A grid of pictures, over one or two settings."""

    across: str = setting(
        Series(), "A key and its value in each column, as KEY=A,B,C or KEY=FROM:TO:STEP", label="columns"
    )
    down: str | None = setting(Series(), "The same for the rows; by default one row", None, label="rows")
    title: str = setting(Text(), "A line above the grid", "")


@dataclass(frozen=True, kw_only=True)
class Trace(Settings):
    """Path tracing, in place of the local model."""

    samples: int = setting(Number(1, 1e6, whole=True), "Paths for each pixel", 256)
    bounces: int = setting(
        Number(0, limits.BOUNCES, whole=True), "Indirect bounces; with 0 there is direct light alone", 8
    )
    denoise: bool = setting(Flag(), "Smooth the finished picture's noise; it needs the extra denoise", False)


@dataclass(frozen=True, kw_only=True)
class Probe(Settings):
    """A point of a surface at which N, L, V, R and H are drawn."""

    position: Vec3 = setting(Vector(), "The point, in world space")
    light: int = setting(Number(0, limits.LIGHTS, whole=True), "The light that L, R and H are for, from 0", 0)
    lobe: bool = setting(Flag(), "Draw the reflection's lobe there too", True)


@dataclass(frozen=True, kw_only=True)
class Section(Settings):
    """A plane that cuts the models open. What lies on its normal's side is cut away."""

    position: Vec3 = setting(Vector(), "A point of the plane, in world space", (0, 0, 0))
    normal: Vec3 = setting(Vector(), "It points toward what is cut away", (0, 0, 1))

    def _check(self) -> None:
        if not any(self.normal):
            raise SettingError("normal", "must not be zero")


@dataclass(frozen=True, kw_only=True)
class Scene(Settings):
    """Everything that decides a picture, apart from its size. Immutable: `replace` makes a new one."""

    title: str = setting(Text(), "Its name in the window", "", group="caption")
    caption: str = setting(Text(), "A few sentences, shown under the window's picture", "", group="caption")
    shading: str = setting(
        Choice(*SHADINGS),
        "Where the equation runs, and with which highlight",
        "blinn",
        role=Role.STYLE,
        group="header",
    )
    reflection: str | None = setting(
        Reflection(), "The reflection model; by default the shading's", None, role=Role.STYLE, group="shading"
    )
    ambient: Vec3 = setting(
        Color(), "Ia: light that reaches everything equally", 0.05, group="ambient", label="Ia  ambient"
    )
    ambient_occlusion: bool = setting(
        Flag(), "Dim ambient light where models hide the sky", False, group="ambient", label="occlusion"
    )
    eye_dome_lighting: bool = setting(
        Flag(), "Shade points that have no normals by their depths", False, label="eye-dome"
    )
    background: Vec3 = setting(Color(), "The colour where there is no model", "#202428", group="picture")
    tone_mapping: str = setting(
        Choice(*TONE_MAPPINGS),
        "The curve that brings bright light into range",
        "none",
        role=Role.VIEW,
        group="picture",
    )
    exact_background: bool = setting(
        Flag(),
        "Show the background's colour as it is, with no exposure or tone curve",
        False,
        role=Role.VIEW,
        label="exact backdrop",
    )
    exposure: float = setting(
        Number(-64, 64), "In stops: each doubles the picture's brightness", 0, role=Role.VIEW, group="picture"
    )
    gamma_correction: bool = setting(
        Flag(), "Encode the picture as sRGB, and decode textures and vertex colours from it", True
    )
    sides: str = setting(
        Choice("both", "front", "abs"), "Which sides of a surface are lit", "both", label="lit sides"
    )
    double_sided: bool = setting(
        Flag(), "Draw the backs of single-sided materials too", False, role=Role.STYLE, label="draw backs"
    )
    eye: str = setting(
        Choice("local", "infinite"),
        "With an infinite eye, V is the same at every point",
        "local",
        label="viewer",
    )
    wireframe: bool = setting(
        Flag(), "Draw the triangles' edges over the picture", False, role=Role.STYLE, group="overlays"
    )
    mark_back_faces: bool = setting(
        Flag(),
        "Paint the backs of triangles magenta",
        False,
        role=Role.STYLE,
        group="overlays",
        label="mark backs",
    )
    show: str = setting(
        Choice(*SHOWN),
        "All terms, one alone, or a property of the surfaces as colours",
        "all",
        role=Role.VIEW,
        group="shading",
        label="terms",
    )
    normal_lines: bool = setting(
        Flag(),
        "Draw each vertex's normal as a short line",
        False,
        role=Role.VIEW,
        group="overlays",
        label="normals",
    )
    floor: str | None = setting(
        Choice("x", "y", "z"),
        "A floor under the models, with this axis up",
        None,
        role=Role.VIEW,
        group="floor",
        label="up axis",
    )
    floor_mode: str = setting(
        Choice("solid", "shadow"),
        "A grey slab, or an endless floor that shows only the shadows on it",
        "solid",
        role=Role.VIEW,
        applies=lambda scene: scene.floor,
        group="floor",
        label="kind",
    )
    floor_height: float | None = setting(
        Number(),
        "Along its axis; by default the models' lowest point",
        None,
        role=Role.VIEW,
        applies=lambda scene: scene.floor,
        group="floor",
        label="height",
    )
    section: Section | None = setting(
        Table(Section), "A plane that cuts the models open", None, role=Role.VIEW, group="section"
    )
    axes: bool = setting(
        Flag(), "Show the directions of x, y and z in a corner", False, role=Role.STYLE, group="guides"
    )
    grid: bool = setting(
        Flag(), "Draw squares of a round size under the models", False, role=Role.STYLE, group="guides"
    )
    colorbar: bool = setting(
        Flag(),
        "Show the models' colour maps at the right",
        False,
        role=Role.VIEW,
        group="overlays",
        label="colour bar",
    )
    transparent: bool = setting(
        Flag(), "Give the picture an alpha channel in place of the background", False, label="alpha channel"
    )
    refine: int = setting(
        Number(1, limits.REFINE, whole=True),
        "Passes that are averaged, for soft shadows and smooth highlights",
        1,
        role=Role.VIEW,
        label="passes",
    )
    time: float | None = setting(
        Number(),
        "Seconds into the models' animations; by default at rest",
        None,
        role=Role.VIEW,
        group="animation",
    )
    compare: Compare | None = setting(
        Table(Compare), "Several ways to draw the scene at once", None, role=Role.VIEW, group="modes"
    )
    sweep: Sweep | None = setting(
        Table(Sweep), "A grid of pictures, over one or two settings", None, group="modes"
    )
    trace: Trace | None = setting(
        Table(Trace), "Path tracing, in place of the local model", None, role=Role.VIEW, group="modes"
    )
    homework: Homework | None = setting(
        Table(Homework), "A program of your own, beside the reference", None, role=Role.VIEW, group="homework"
    )
    probe: Probe | None = setting(
        Table(Probe), "A point whose vectors are drawn", None, role=Role.VIEW, group="probe"
    )
    camera: Camera = setting(
        Table(Camera), "Where the scene is seen from", Camera(), role=Role.VIEW, group="camera"
    )
    environment: Environment | None = setting(
        Table(Environment), "Light from every direction", None, group="surroundings"
    )
    ambient_field: AmbientField | None = setting(
        Table(AmbientField), "An Ia that varies, in place of ambient", None, group="surroundings"
    )
    depth_cue: DepthCue | None = setting(Table(DepthCue), "Fade with distance", None, group="modes")
    models: tuple[Model, ...] = setting(Tables(Model, limits.INSTANCES), "What is drawn", (), group="models")
    lights: tuple[Light, ...] = setting(
        Tables(Light, limits.LIGHTS),
        "What shines; by default three that follow the camera",
        DEFAULT_RIG,
        group="lights",
    )
    _synonyms: ClassVar = {
        "color": "background, or a model's material.diffuse",
        "pose": "camera",
        "fog": "depth_cue",
        "clip": "section",
        "gamma": "gamma_correction",
        "srgb": "gamma_correction",
    }
    _name: str = field(default="scene", repr=False, compare=False)  # in messages and the window's title
    _path: Path | None = field(default=None, repr=False, compare=False)  # the scene file that it came from
    # The world's up axis, once a camera has named it. It outlasts that camera, so the sky stays upright.
    _up: str | None = field(default=None, repr=False, compare=False)
    # Whether it gets a warning for what the reflection model leaves out. Asking for a look silences that.
    _advises_layers: bool = field(default=True, repr=False, compare=False)
    _advises_metal: bool = field(default=False, repr=False, compare=False)
    # The background that a look left. Any other was asked for, and so is to come out exactly.
    _look_background: Vec3 | None = field(default=None, repr=False, compare=False)

    def _check(self) -> None:
        if self._look_background not in (None, self.background):
            object.__setattr__(self, "exact_background", True)
            object.__setattr__(self, "_look_background", None)
        if self.camera.up:
            object.__setattr__(self, "_up", world_up(self.camera, self._up))
        if self.compare and self.sweep:
            raise SettingError("compare", "cannot be given together with sweep")
        if self.homework and (self.compare or self.sweep):
            raise SettingError("homework", "cannot be shown together with a comparison or a sweep")
        count = sum(light.shadows and light.enabled for light in self.lights)
        if count > limits.SHADOWS:
            raise SettingError("lights", f"has {count} that cast shadows, and the limit is {limits.SHADOWS}")

    @property
    def bounds(self) -> Array:
        """The lowest and the highest corner of the models in world space, 2 x 3. Zeros if there are none."""
        from viewer.files.loading import bounds_of  # a call up a layer

        return bounds_of(self)


def reflection_of(scene: Scene) -> str:
    return scene.reflection or ("blinn" if scene.shading == "blinn" else "phong")


def mode_name(scene: Scene) -> str:
    """What a title or a label calls the way that a scene is drawn."""
    reflection = reflection_of(scene)
    name = reflection_name(reflection)
    if scene.shading in ("flat", "gouraud") and not is_traced(scene):
        name = SHADINGS[scene.shading] + ("" if reflection == "phong" else f" with {name}")
    if scene.show != "all":
        return PROPERTIES.get(scene.show) or f"{name}, {scene.show} term"
    return f"{name}, traced" if scene.trace else name


def is_traced(scene: Scene) -> bool:
    """The terms belong to the local model, so one alone is never traced."""
    return scene.trace is not None and scene.show == "all"


def with_mode(scene: Scene, mode: str) -> Scene:
    """One of the views that a comparison names."""
    changes: dict[str, object] = {"compare": None, "trace": None}
    for word in words_of(mode):
        if word in SHADINGS and "shading" not in changes:
            changes |= {"shading": word, "reflection": changes.get("reflection")}
        elif word in ("traced", "rasterised"):
            changes["trace"] = (scene.trace or Trace()) if word == "traced" else None
        else:
            changes["show" if word in SHOWN else "reflection"] = word
    return scene.replace(**changes)


def compared_scenes(scene: Scene) -> list[Scene]:
    """The plain scenes that a picture of this one shows."""
    return [with_mode(scene, mode) for mode in scene.compare.views] if scene.compare else [scene]


def checked_scene(scene: object) -> Scene:
    if isinstance(scene, Scene):
        return scene
    raise InputError(
        f"A Scene is needed, not {type(scene).__name__}; viewer.load makes one from a file or mesh."
    )
