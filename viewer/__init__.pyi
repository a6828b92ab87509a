# Written by docs/make_stub.py from the settings' declarations.
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Final, Literal, Self, TypeAlias

from numpy.typing import ArrayLike, NDArray

from viewer.base.errors import InputError, InputWarning, OpenGLError

_Vec3: TypeAlias = tuple[float, float, float]
_Numbers: TypeAlias = Sequence[float] | NDArray[Any]
_Rows: TypeAlias = ArrayLike | Sequence[Any]  # mypy cannot tell that mixed ints and floats are numbers
_Table: TypeAlias = Mapping[str, Any]
_Path: TypeAlias = str | os.PathLike[str]

__version__: str

_Layer: TypeAlias = Literal[
    "radiance",
    "ambient",
    "diffuse",
    "specular",
    "depth",
    "normal",
    "model_id",
    "face_id",
    "part_id",
    "position",
    "barycentric",
    "albedo",
    "uv",
    "value",
]
__all__ = [
    "Camera",
    "DepthCue",
    "Frame",
    "InputError",
    "InputWarning",
    "Light",
    "Material",
    "Model",
    "OpenGLError",
    "Renderer",
    "Scene",
    "Widget",
    "Window",
    "assert_matches",
    "grid",
    "load",
    "probe",
    "render",
    "save",
    "show",
]

class Camera:
    position: Final[_Vec3 | None]
    target: Final[_Vec3 | None]
    up: Final[_Vec3 | None]
    fov: Final[float]
    projection: Final[Literal["perspective", "orthographic"]]
    height: Final[float | None]
    intrinsics: Final[_Intrinsics | None]
    def __init__(
        self,
        *,
        position: _Numbers | None = ...,
        target: _Numbers | None = ...,
        up: _Numbers | None = ...,
        fov: float | None = ...,
        projection: Literal["perspective", "orthographic"] | None = ...,
        height: float | None = ...,
        intrinsics: _Intrinsics | _Table | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        position: _Numbers | None = ...,
        target: _Numbers | None = ...,
        up: _Numbers | None = ...,
        fov: float | None = ...,
        projection: Literal["perspective", "orthographic"] | None = ...,
        height: float | None = ...,
        intrinsics: _Intrinsics | _Table | None = ...,
    ) -> Self: ...
    @classmethod
    def from_opencv(cls, K: _Rows, R: _Rows, t: _Rows, size: Sequence[int]) -> Camera: ...
    def to_opencv(
        self, size: Sequence[int] | None = ...
    ) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
    @classmethod
    def from_pose(
        cls,
        pose: _Rows,
        *,
        fov: float | None = ...,
        projection: Literal["perspective", "orthographic"] | None = ...,
        height: float | None = ...,
        intrinsics: _Intrinsics | _Table | None = ...,
    ) -> Camera: ...
    def to_pose(self) -> NDArray[Any]: ...

class DepthCue:
    near: Final[float | None]
    far: Final[float | None]
    color: Final[_Vec3 | None]
    near_scale: Final[float]
    far_scale: Final[float]
    curve: Final[Literal["linear", "sigmoid"]]
    def __init__(
        self,
        *,
        near: float | None = ...,
        far: float | None = ...,
        color: float | str | _Numbers | None = ...,
        near_scale: float | None = ...,
        far_scale: float | None = ...,
        curve: Literal["linear", "sigmoid"] | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        near: float | None = ...,
        far: float | None = ...,
        color: float | str | _Numbers | None = ...,
        near_scale: float | None = ...,
        far_scale: float | None = ...,
        curve: Literal["linear", "sigmoid"] | None = ...,
    ) -> Self: ...

class Light:
    type: Final[Literal["directional", "point", "spot", "area"]]
    position: Final[_Vec3]
    direction: Final[_Vec3 | None]
    color: Final[_Vec3]
    intensity: Final[float]
    ambient: Final[_Vec3]
    diffuse: Final[_Vec3 | None]
    specular: Final[_Vec3 | None]
    attenuation: Final[_Vec3]
    clamp_attenuation: Final[bool]
    cutoff: Final[float]
    exponent: Final[float]
    softness: Final[float]
    size: Final[tuple[float, float]]
    follow_camera: Final[bool]
    shadows: Final[bool]
    enabled: Final[bool]
    def __init__(
        self,
        *,
        type: Literal["directional", "point", "spot", "area"],
        position: _Numbers | None = ...,
        direction: _Numbers | None = ...,
        color: float | str | _Numbers | None = ...,
        intensity: float | None = ...,
        ambient: float | str | _Numbers | None = ...,
        diffuse: float | str | _Numbers | None = ...,
        specular: float | str | _Numbers | None = ...,
        attenuation: _Numbers | None = ...,
        clamp_attenuation: bool | None = ...,
        cutoff: float | None = ...,
        exponent: float | None = ...,
        softness: float | None = ...,
        size: float | _Numbers | None = ...,
        follow_camera: bool | None = ...,
        shadows: bool | None = ...,
        enabled: bool | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        type: Literal["directional", "point", "spot", "area"] = ...,
        position: _Numbers | None = ...,
        direction: _Numbers | None = ...,
        color: float | str | _Numbers | None = ...,
        intensity: float | None = ...,
        ambient: float | str | _Numbers | None = ...,
        diffuse: float | str | _Numbers | None = ...,
        specular: float | str | _Numbers | None = ...,
        attenuation: _Numbers | None = ...,
        clamp_attenuation: bool | None = ...,
        cutoff: float | None = ...,
        exponent: float | None = ...,
        softness: float | None = ...,
        size: float | _Numbers | None = ...,
        follow_camera: bool | None = ...,
        shadows: bool | None = ...,
        enabled: bool | None = ...,
    ) -> Self: ...

class Material:
    diffuse: Final[_Vec3 | None]
    tint: Final[_Vec3 | None]
    specular: Final[_Vec3 | None]
    shininess: Final[float | None]
    ambient: Final[_Vec3 | None]
    emission: Final[_Vec3 | None]
    opacity: Final[float | None]
    roughness: Final[float | None]
    metallic: Final[float | None]
    mirror: Final[_Vec3 | None]
    transmission: Final[_Vec3 | None]
    ior: Final[float | None]
    line_width: Final[float | None]
    point_size: Final[float | None]
    point_radius: Final[float | None]
    parameters: Final[tuple[tuple[str, float | _Vec3], ...] | None]
    def __init__(
        self,
        *,
        diffuse: float | str | _Numbers | None = ...,
        tint: float | str | _Numbers | None = ...,
        specular: float | str | _Numbers | None = ...,
        shininess: float | None = ...,
        ambient: float | str | _Numbers | None = ...,
        emission: float | str | _Numbers | None = ...,
        opacity: float | None = ...,
        roughness: float | None = ...,
        metallic: float | None = ...,
        mirror: float | str | _Numbers | None = ...,
        transmission: float | str | _Numbers | None = ...,
        ior: float | None = ...,
        line_width: float | None = ...,
        point_size: float | None = ...,
        point_radius: float | None = ...,
        parameters: Mapping[str, float | str | _Numbers] | tuple[tuple[str, float | _Vec3], ...] | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        diffuse: float | str | _Numbers | None = ...,
        tint: float | str | _Numbers | None = ...,
        specular: float | str | _Numbers | None = ...,
        shininess: float | None = ...,
        ambient: float | str | _Numbers | None = ...,
        emission: float | str | _Numbers | None = ...,
        opacity: float | None = ...,
        roughness: float | None = ...,
        metallic: float | None = ...,
        mirror: float | str | _Numbers | None = ...,
        transmission: float | str | _Numbers | None = ...,
        ior: float | None = ...,
        line_width: float | None = ...,
        point_size: float | None = ...,
        point_radius: float | None = ...,
        parameters: Mapping[str, float | str | _Numbers] | tuple[tuple[str, float | _Vec3], ...] | None = ...,
    ) -> Self: ...

class Model:
    path: Final[Path | None]
    shape: Final[Literal["sphere", "cube", "plane", "cylinder", "cone", "torus", "knot"] | None]
    detail: Final[int]
    transform: Final[tuple[tuple[float, ...], ...] | None]
    scale: Final[_Vec3]
    rotate: Final[_Vec3]
    translate: Final[_Vec3]
    material: Final[Material]
    overrides: Final[tuple[_Override, ...]]
    colormap: Final[_Colormap | None]
    wireframe: Final[bool]
    hidden: Final[str]
    animation: Final[str | int | None]
    variant: Final[str | int | None]
    camera: Final[str | int | None]
    lights: Final[bool]
    def __init__(
        self,
        *,
        path: _Path | None = ...,
        shape: Literal["sphere", "cube", "plane", "cylinder", "cone", "torus", "knot"] | None = ...,
        detail: int | None = ...,
        transform: _Rows | None = ...,
        scale: float | _Numbers | None = ...,
        rotate: _Numbers | None = ...,
        translate: _Numbers | None = ...,
        material: Material | _Table | str | None = ...,
        overrides: Sequence[_Override | _Table] | None = ...,
        colormap: _Colormap | _Table | None = ...,
        wireframe: bool | None = ...,
        hidden: str | None = ...,
        animation: str | int | None = ...,
        variant: str | int | None = ...,
        camera: str | int | None = ...,
        lights: bool | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        path: _Path | None = ...,
        shape: Literal["sphere", "cube", "plane", "cylinder", "cone", "torus", "knot"] | None = ...,
        detail: int | None = ...,
        transform: _Rows | None = ...,
        scale: float | _Numbers | None = ...,
        rotate: _Numbers | None = ...,
        translate: _Numbers | None = ...,
        material: Material | _Table | str | None = ...,
        overrides: Sequence[_Override | _Table] | None = ...,
        colormap: _Colormap | _Table | None = ...,
        wireframe: bool | None = ...,
        hidden: str | None = ...,
        animation: str | int | None = ...,
        variant: str | int | None = ...,
        camera: str | int | None = ...,
        lights: bool | None = ...,
        vertices: _Rows | None = ...,
        faces: _Rows | None = ...,
        lines: _Rows | None = ...,
        normals: _Rows | None = ...,
        colors: _Rows | None = ...,
        uv: _Rows | None = ...,
        texture: _Rows | None = ...,
        values: _Rows | None = ...,
    ) -> Self: ...
    @classmethod
    def from_arrays(
        cls,
        vertices: _Rows,
        faces: _Rows | None = ...,
        *,
        lines: _Rows | None = None,
        normals: _Rows | None = None,
        colors: _Rows | None = None,
        uv: _Rows | None = None,
        texture: _Rows | None = None,
        values: _Rows | None = None,
        transform: _Rows | None = ...,
        scale: float | _Numbers | None = ...,
        rotate: _Numbers | None = ...,
        translate: _Numbers | None = ...,
        material: Material | _Table | str | None = ...,
        overrides: Sequence[_Override | _Table] | None = ...,
        colormap: _Colormap | _Table | None = ...,
        wireframe: bool | None = ...,
        hidden: str | None = ...,
        animation: str | int | None = ...,
        variant: str | int | None = ...,
        camera: str | int | None = ...,
        lights: bool | None = ...,
    ) -> Self: ...
    @classmethod
    def arrows(
        cls,
        origins: _Rows,
        vectors: _Rows,
        *,
        values: _Rows | None = None,
        colors: _Rows | None = None,
        radius: float | None = None,
        transform: _Rows | None = ...,
        scale: float | _Numbers | None = ...,
        rotate: _Numbers | None = ...,
        translate: _Numbers | None = ...,
        material: Material | _Table | str | None = ...,
        overrides: Sequence[_Override | _Table] | None = ...,
        colormap: _Colormap | _Table | None = ...,
        wireframe: bool | None = ...,
        hidden: str | None = ...,
        animation: str | int | None = ...,
        variant: str | int | None = ...,
        camera: str | int | None = ...,
        lights: bool | None = ...,
    ) -> Self: ...
    @classmethod
    def frustum(
        cls,
        camera: Camera,
        size: Sequence[int] | None = ...,
        depth: float = ...,
        *,
        transform: _Rows | None = ...,
        scale: float | _Numbers | None = ...,
        rotate: _Numbers | None = ...,
        translate: _Numbers | None = ...,
        material: Material | _Table | str | None = ...,
        overrides: Sequence[_Override | _Table] | None = ...,
        colormap: _Colormap | _Table | None = ...,
        wireframe: bool | None = ...,
        hidden: str | None = ...,
        animation: str | int | None = ...,
        variant: str | int | None = ...,
        lights: bool | None = ...,
    ) -> Self: ...
    def to_arrays(self) -> dict[str, NDArray[Any]]: ...

class Scene:
    title: Final[str]
    caption: Final[str]
    shading: Final[Literal["flat", "gouraud", "phong", "blinn"]]
    reflection: Final[str | None]
    ambient: Final[_Vec3]
    ambient_occlusion: Final[bool]
    eye_dome_lighting: Final[bool]
    background: Final[_Vec3]
    tone_mapping: Final[Literal["none", "neutral", "aces", "agx"]]
    exact_background: Final[bool]
    exposure: Final[float]
    gamma_correction: Final[bool]
    sides: Final[Literal["both", "front", "abs"]]
    double_sided: Final[bool]
    eye: Final[Literal["local", "infinite"]]
    wireframe: Final[bool]
    mark_back_faces: Final[bool]
    show: Final[
        Literal["all", "ambient", "diffuse", "specular", "normals", "albedo", "roughness", "metallic", "uv"]
    ]
    normal_lines: Final[bool]
    floor: Final[Literal["x", "y", "z"] | None]
    floor_mode: Final[Literal["solid", "shadow"]]
    floor_height: Final[float | None]
    section: Final[_Section | None]
    axes: Final[bool]
    grid: Final[bool]
    colorbar: Final[bool]
    transparent: Final[bool]
    refine: Final[int]
    time: Final[float | None]
    compare: Final[_Compare | None]
    sweep: Final[_Sweep | None]
    trace: Final[_Trace | None]
    homework: Final[_Homework | None]
    probe: Final[_Probe | None]
    camera: Final[Camera]
    environment: Final[_Environment | None]
    ambient_field: Final[_AmbientField | None]
    depth_cue: Final[DepthCue | None]
    models: Final[tuple[Model, ...]]
    lights: Final[tuple[Light, ...]]
    def __init__(
        self,
        *,
        title: str | None = ...,
        caption: str | None = ...,
        shading: Literal["flat", "gouraud", "phong", "blinn"] | None = ...,
        reflection: _Path | None = ...,
        ambient: float | str | _Numbers | None = ...,
        ambient_occlusion: bool | None = ...,
        eye_dome_lighting: bool | None = ...,
        background: float | str | _Numbers | None = ...,
        tone_mapping: Literal["none", "neutral", "aces", "agx"] | None = ...,
        exact_background: bool | None = ...,
        exposure: float | None = ...,
        gamma_correction: bool | None = ...,
        sides: Literal["both", "front", "abs"] | None = ...,
        double_sided: bool | None = ...,
        eye: Literal["local", "infinite"] | None = ...,
        wireframe: bool | None = ...,
        mark_back_faces: bool | None = ...,
        show: Literal[
            "all", "ambient", "diffuse", "specular", "normals", "albedo", "roughness", "metallic", "uv"
        ]
        | None = ...,
        normal_lines: bool | None = ...,
        floor: Literal["x", "y", "z"] | None = ...,
        floor_mode: Literal["solid", "shadow"] | None = ...,
        floor_height: float | None = ...,
        section: _Section | _Table | None = ...,
        axes: bool | None = ...,
        grid: bool | None = ...,
        colorbar: bool | None = ...,
        transparent: bool | None = ...,
        refine: int | None = ...,
        time: float | None = ...,
        compare: _Compare | _Table | None = ...,
        sweep: _Sweep | _Table | None = ...,
        trace: _Trace | _Table | None = ...,
        homework: _Homework | _Table | None = ...,
        probe: _Probe | _Table | None = ...,
        camera: Camera | _Table | None = ...,
        environment: _Environment | _Table | None = ...,
        ambient_field: _AmbientField | _Table | None = ...,
        depth_cue: DepthCue | _Table | None = ...,
        models: Sequence[Model | _Table] | None = ...,
        lights: Sequence[Light | _Table] | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        title: str | None = ...,
        caption: str | None = ...,
        shading: Literal["flat", "gouraud", "phong", "blinn"] | None = ...,
        reflection: _Path | None = ...,
        ambient: float | str | _Numbers | None = ...,
        ambient_occlusion: bool | None = ...,
        eye_dome_lighting: bool | None = ...,
        background: float | str | _Numbers | None = ...,
        tone_mapping: Literal["none", "neutral", "aces", "agx"] | None = ...,
        exact_background: bool | None = ...,
        exposure: float | None = ...,
        gamma_correction: bool | None = ...,
        sides: Literal["both", "front", "abs"] | None = ...,
        double_sided: bool | None = ...,
        eye: Literal["local", "infinite"] | None = ...,
        wireframe: bool | None = ...,
        mark_back_faces: bool | None = ...,
        show: Literal[
            "all", "ambient", "diffuse", "specular", "normals", "albedo", "roughness", "metallic", "uv"
        ]
        | None = ...,
        normal_lines: bool | None = ...,
        floor: Literal["x", "y", "z"] | None = ...,
        floor_mode: Literal["solid", "shadow"] | None = ...,
        floor_height: float | None = ...,
        section: _Section | _Table | None = ...,
        axes: bool | None = ...,
        grid: bool | None = ...,
        colorbar: bool | None = ...,
        transparent: bool | None = ...,
        refine: int | None = ...,
        time: float | None = ...,
        compare: _Compare | _Table | None = ...,
        sweep: _Sweep | _Table | None = ...,
        trace: _Trace | _Table | None = ...,
        homework: _Homework | _Table | None = ...,
        probe: _Probe | _Table | None = ...,
        camera: Camera | _Table | None = ...,
        environment: _Environment | _Table | None = ...,
        ambient_field: _AmbientField | _Table | None = ...,
        depth_cue: DepthCue | _Table | None = ...,
        models: Sequence[Model | _Table] | None = ...,
        lights: Sequence[Light | _Table] | None = ...,
    ) -> Self: ...
    @property
    def bounds(self) -> NDArray[Any]: ...

class _AmbientField:
    fit: Final[Literal["linear", "smooth"]]
    samples: Final[tuple[_AmbientSample, ...]]
    def __init__(
        self, *, fit: Literal["linear", "smooth"] | None = ..., samples: Sequence[_AmbientSample | _Table]
    ) -> None: ...
    def replace(
        self,
        *,
        fit: Literal["linear", "smooth"] | None = ...,
        samples: Sequence[_AmbientSample | _Table] = ...,
    ) -> Self: ...

class _AmbientSample:
    position: Final[_Vec3]
    color: Final[_Vec3]
    def __init__(self, *, position: _Numbers, color: float | str | _Numbers) -> None: ...
    def replace(self, *, position: _Numbers = ..., color: float | str | _Numbers = ...) -> Self: ...

class _Colormap:
    field: Final[str | None]
    name: Final[str]
    range: Final[tuple[float, float] | None]
    label: Final[str | None]
    def __init__(
        self,
        *,
        field: str | None = ...,
        name: str | None = ...,
        range: _Numbers | None = ...,
        label: str | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        field: str | None = ...,
        name: str | None = ...,
        range: _Numbers | None = ...,
        label: str | None = ...,
    ) -> Self: ...

class _Compare:
    views: Final[tuple[str, ...]]
    mode: Final[Literal["split", "side", "difference"]]
    split: Final[float]
    def __init__(
        self,
        *,
        views: Sequence[str] | None = ...,
        mode: Literal["split", "side", "difference"] | None = ...,
        split: float | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        views: Sequence[str] | None = ...,
        mode: Literal["split", "side", "difference"] | None = ...,
        split: float | None = ...,
    ) -> Self: ...

class _Environment:
    path: Final[Path | None]
    name: Final[Literal["studio", "sky", "overcast", "paper"] | None]
    intensity: Final[float]
    rotate: Final[float]
    up: Final[Literal["x", "y", "z"] | None]
    show: Final[bool]
    blur: Final[float]
    def __init__(
        self,
        *,
        path: _Path | None = ...,
        name: Literal["studio", "sky", "overcast", "paper"] | None = ...,
        intensity: float | None = ...,
        rotate: float | None = ...,
        up: Literal["x", "y", "z"] | None = ...,
        show: bool | None = ...,
        blur: float | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        path: _Path | None = ...,
        name: Literal["studio", "sky", "overcast", "paper"] | None = ...,
        intensity: float | None = ...,
        rotate: float | None = ...,
        up: Literal["x", "y", "z"] | None = ...,
        show: bool | None = ...,
        blur: float | None = ...,
    ) -> Self: ...

class _Homework:
    vertex: Final[Path | None]
    fragment: Final[Path | None]
    bind: Final[str]
    picture: Final[Path | None]
    def __init__(
        self,
        *,
        vertex: _Path | None = ...,
        fragment: _Path | None = ...,
        bind: str | None = ...,
        picture: _Path | None = ...,
    ) -> None: ...
    def replace(
        self,
        *,
        vertex: _Path | None = ...,
        fragment: _Path | None = ...,
        bind: str | None = ...,
        picture: _Path | None = ...,
    ) -> Self: ...

class _Intrinsics:
    fx: Final[float]
    fy: Final[float]
    cx: Final[float]
    cy: Final[float]
    width: Final[int]
    height: Final[int]
    skew: Final[float]
    def __init__(
        self, *, fx: float, fy: float, cx: float, cy: float, width: int, height: int, skew: float | None = ...
    ) -> None: ...
    def replace(
        self,
        *,
        fx: float = ...,
        fy: float = ...,
        cx: float = ...,
        cy: float = ...,
        width: int = ...,
        height: int = ...,
        skew: float | None = ...,
    ) -> Self: ...

class _Override:
    name: Final[str | int]
    material: Final[Material]
    def __init__(self, *, name: str | int, material: Material | _Table | str | None = ...) -> None: ...
    def replace(self, *, name: str | int = ..., material: Material | _Table | str | None = ...) -> Self: ...

class _Probe:
    position: Final[_Vec3]
    light: Final[int]
    lobe: Final[bool]
    def __init__(self, *, position: _Numbers, light: int | None = ..., lobe: bool | None = ...) -> None: ...
    def replace(
        self, *, position: _Numbers = ..., light: int | None = ..., lobe: bool | None = ...
    ) -> Self: ...

class _Section:
    position: Final[_Vec3]
    normal: Final[_Vec3]
    def __init__(self, *, position: _Numbers | None = ..., normal: _Numbers | None = ...) -> None: ...
    def replace(self, *, position: _Numbers | None = ..., normal: _Numbers | None = ...) -> Self: ...

class _Sweep:
    across: Final[str]
    down: Final[str | None]
    title: Final[str]
    def __init__(self, *, across: str, down: str | None = ..., title: str | None = ...) -> None: ...
    def replace(self, *, across: str = ..., down: str | None = ..., title: str | None = ...) -> Self: ...

class _Trace:
    samples: Final[int]
    bounces: Final[int]
    denoise: Final[bool]
    def __init__(
        self, *, samples: int | None = ..., bounces: int | None = ..., denoise: bool | None = ...
    ) -> None: ...
    def replace(
        self, *, samples: int | None = ..., bounces: int | None = ..., denoise: bool | None = ...
    ) -> Self: ...

class Frame:
    color: NDArray[Any]
    layers: dict[str, NDArray[Any]]
    camera: Camera
    def save(
        self, path: str | os.PathLike[str], layer: str | None = ..., scale: float | None = ...
    ) -> None: ...

class Renderer:
    def __init__(self, size: Sequence[int] = ..., samples: int = ..., gpu: int | None = ...) -> None: ...
    def render(
        self,
        scene: Scene,
        camera: Camera | _Table | None = ...,
        layers: Iterable[_Layer] | _Layer = ...,
        color: bool = ...,
    ) -> Frame: ...
    def probe(self, scene: Scene, x: int, y: int, camera: Camera | _Table | None = ...) -> dict[str, Any]: ...
    def close(self) -> None: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_: object) -> None: ...

class Window:
    def __init__(self, scene: Scene, size: Sequence[int] = ..., samples: int = ...) -> None: ...
    def update(self, scene: Scene) -> None: ...
    @property
    def is_open(self) -> bool: ...
    @property
    def camera(self) -> Camera: ...
    @property
    def picked(self) -> dict[str, Any] | None: ...
    def wait(self) -> None: ...
    def close(self) -> None: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_: object) -> None: ...

class Widget:
    def __init__(self, scene: Scene, size: Sequence[int] = ..., samples: int = ...) -> None: ...
    def update(self, scene: Scene) -> None: ...
    @property
    def camera(self) -> Camera: ...
    @property
    def picked(self) -> dict[str, Any] | None: ...
    def close(self) -> None: ...

def assert_matches(frame: Frame, reference: str | os.PathLike[str], tolerance: float = ...) -> None: ...
def grid(
    scenes: Mapping[str, Any],
    size: Sequence[int] = ...,
    samples: int = ...,
    camera: Camera | _Table | None = ...,
    layers: Iterable[_Layer] | _Layer = ...,
    look: str | None = ...,
    columns: int | None = ...,
) -> Frame: ...
def load(source: Any, up: str | None = ..., look: str | None = ...) -> Scene: ...
def probe(
    scene: Scene, x: int, y: int, size: Sequence[int] = ..., camera: Camera | _Table | None = ...
) -> dict[str, Any]: ...
def render(
    scene: Scene,
    size: Sequence[int] = ...,
    samples: int = ...,
    camera: Camera | _Table | None = ...,
    layers: Iterable[_Layer] | _Layer = ...,
    color: bool = ...,
) -> Frame: ...
def save(scene: Scene, path: str | os.PathLike[str]) -> None: ...
def show(scene: Scene, size: Sequence[int] = ..., samples: int = ...) -> Scene: ...
