"""What a model's keys choose from its file: an animation, materials, a camera and lights."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viewer.base import diagnostics, limits
from viewer.base.arrays import Array, normalize, vec3
from viewer.base.errors import InputError, naming
from viewer.content.animation import Clip
from viewer.content.asset import Asset, Primitive
from viewer.content.fields import VALUES, Field, Scale, range_of
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.scene.camera import Camera
from viewer.scene.colormap import Colormap
from viewer.scene.light import Light
from viewer.scene.material import Material
from viewer.scene.model import Model


def names_of(asset: Asset) -> dict[str, list[str]]:
    """For each key of a model, what the file offers."""
    extras = asset.extras
    return {
        "animation": [clip.name for clip in extras.clips],
        "variant": list(extras.variants),
        "camera": [camera.name for camera in extras.cameras],
        "field": list(extras.fields),
    }


def index_of(model: Model, asset: Asset, key: str) -> int:
    return _index_among(names_of(asset)[key], getattr(model, key) or 0, model, key)


class Coloring(NamedTuple):
    field: Field
    scale: Scale


def coloring_of(model: Model, asset: Asset) -> Coloring | None:
    """None if it keeps its own colours."""
    fields = asset.extras.fields
    if not (model.colormap or (asset.arrays and VALUES in fields)):
        return None
    colormap = model.colormap or Colormap()
    if not fields:
        raise InputError(f"{name_of(model)}: it has no field for colormap to show; give it values.")
    names = list(fields)
    name = names[_index_among(names, colormap.field or 0, model, "field")]
    label = ("" if name == VALUES else name) if colormap.label is None else colormap.label
    return Coloring(fields[name], Scale(colormap.name, *(colormap.range or range_of([fields[name]])), label))


def overrides_of(model: Model, asset: Asset) -> dict[SurfaceMaterial, Material]:
    """What the scene puts over each of the file's materials that it names."""
    overrides: dict[SurfaceMaterial, Material] = {}
    for override in model.overrides:
        for surface in surfaces_named(model, asset, override.name):
            overrides[surface] = override.material.over(overrides.get(surface, model.material))
    return overrides


def surfaces_named(model: Model, asset: Asset, name: str | int) -> list[SurfaceMaterial]:
    """Several may have one name."""
    surfaces = asset.surfaces
    first = surfaces[_index_among([each.name for each in surfaces], name, model, "material")]
    return [each for each in surfaces if each.name == first.name] if isinstance(name, str) else [first]


def hidden_parts(model: Model, asset: Asset) -> Array:
    """A flag for each of the asset's parts."""
    parts = asset.parts
    named = []
    for pattern in model.hidden:
        if not (matches := parts.matching(pattern)):
            raise _not_among(parts.paths, pattern, model, "part")
        named += matches
    return parts.with_descendants(named)


def _index_among(names: list[str], wanted: str | int, model: Model, key: str) -> int:
    """By its number, by its exact name, or else by its name in any letter case."""
    folded = [name.casefold() for name in names]
    if isinstance(wanted, int):
        if wanted < len(names):
            return wanted
    elif wanted in names:
        return names.index(wanted)
    elif wanted.casefold() in folded:
        return folded.index(wanted.casefold())
    raise _not_among(names, wanted, model, key)


def _not_among(names: list[str], wanted: str | int, model: Model, key: str) -> InputError:
    listed = [f"{number} {name!r}" for number, name in enumerate(names[:12])]
    if len(names) > len(listed):
        listed.append("...")
    return InputError(f"{name_of(model)}: it has no {key} {wanted!r}; it has {', '.join(listed) or 'none'}.")


def name_of(model: Model) -> object:
    return model.path or model.shape or "The mesh"


def clip_of(model: Model, asset: Asset) -> Clip | None:
    clips = asset.extras.clips
    if model.animation is None:
        return clips[0] if clips else None
    if model.animation == "all" and "all" not in names_of(asset)["animation"]:
        return Clip("all", tuple(channel for clip in clips for channel in clip.channels))
    return clips[index_of(model, asset, "animation")]


def primitives_of(model: Model, asset: Asset, time: float | None) -> Sequence[Primitive]:
    """In the model's variant, and posed at that time."""
    primitives: Sequence[Primitive] = asset.primitives
    clip = clip_of(model, asset)
    if clip and time is not None:
        with naming(name_of(model)):
            pose = asset.tree.pose(clip, time)
            primitives = [primitive.posed(pose) for primitive in primitives]
    if model.variant is not None:
        index = index_of(model, asset, "variant")
        primitives = [replace(each, surface=each.variants.get(index, each.surface)) for each in primitives]
    return primitives


def _place_matrices(model: Model, asset: Asset, time: float | None) -> Array:
    clip = None if time is None else clip_of(model, asset)
    with naming(name_of(model)):
        return model.matrix @ asset.tree.pose(clip, time or 0).matrices


def camera_of(model: Model, asset: Asset, time: float | None, centre: Array) -> Camera:
    """It looks down its node's -z. Its target, which matters only for orbiting, is as far as `centre`."""
    _, place, camera = asset.extras.cameras[index_of(model, asset, "camera")]
    matrix = _place_matrices(model, asset, time)[place]
    up = normalize(matrix[:3, 1])
    backward = normalize(matrix[:3, 2])
    position = matrix[:3, 3]
    target = position - backward * (np.linalg.norm(centre - position) or 1)
    with naming(f"{name_of(model)}: the file's camera"):
        height = camera.height and camera.height * np.linalg.norm(model.matrix[:3, 1])
        return camera.replace(position=position, target=target, up=up, height=height, _pose_up=vec3(up))


def lights_of(model: Model, asset: Asset, time: float | None) -> list[Light]:
    count = len(asset.extras.lights)
    if not 0 < count <= limits.LIGHTS:
        raise InputError(
            f"{name_of(model)}: it has {count:,} lights, and from 1 to {limits.LIGHTS} can be used."
        )
    if asset.extras.light_warning:
        diagnostics.warn(f"{name_of(model)}: {asset.extras.light_warning}")
    matrices = _place_matrices(model, asset, time)
    area_scale = abs(np.linalg.det(model.matrix[:3, :3])) ** (2 / 3)
    with naming(f"{name_of(model)}: a light of the file's"):
        return [
            light.replace(
                position=matrices[place, :3, 3],
                direction=-matrices[place, :3, 2] if matrices[place, :3, 2].any() else None,
                # A model that is scaled up moves away from its lights, which must grow to look the same.
                intensity=light.intensity * (1 if light.type == "directional" else area_scale),
            )
            for place, light in asset.extras.lights
        ]
