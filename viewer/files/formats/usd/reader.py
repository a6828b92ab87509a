"""USD and USDZ, through Pixar's usd-core: the meshes, points and cameras of the composed stage."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pxr import Tf, UsdGeom

from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.base.units import checked_unit
from viewer.content.asset import Extras, FileCamera
from viewer.content.deformation import Deformation, Motion
from viewer.content.nodes import Pose
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.formats.usd.animation import PrimTree, Timeline
from viewer.files.formats.usd.context import Context
from viewer.files.formats.usd.deforming import Deformer
from viewer.files.formats.usd.geometry import Looks, displayed_look, looks_of, read_geometry
from viewer.files.formats.usd.layers import content_key, open_stage
from viewer.files.formats.usd.materials import Look, Materials
from viewer.files.formats.usd.placing import Placed, placed_under
from viewer.files.meshes.raw import RawMesh, with_alpha
from viewer.geometry import transforms
from viewer.prepare.render_list import check_counts
from viewer.scene.camera import Camera

_MAX_COLORED_ELEMENTS = 10_000_000  # of instances that each have a colour, and so become one mesh


@dataclass
class _Use:
    """One piece of geometry, with all of its instances."""

    prim: Any
    looks: Looks
    deformation: Deformation | None
    colors: Array | None
    places: list[Array] = field(default_factory=list)
    offsets: list[Array] = field(default_factory=list)


def read(data: bytes, source: Source) -> ReadResult:
    stage = open_stage(data, source)
    try:
        return _read_stage(Context(stage, source))
    except Tf.ErrorException as error:
        raise InputError(
            f"its stage cannot be read ({' '.join(str(error).rpartition(' : ')[2].split())[:120]})."
        ) from None


def _read_stage(context: Context) -> ReadResult:
    timeline = Timeline(context)
    prims = PrimTree(context, timeline)
    placed = list(placed_under(context, context.stage.GetPseudoRoot()))
    check_counts(0, sum(len(each.offsets) for each in placed))
    is_any_shown = any(each.prim.IsA(UsdGeom.Gprim) for each in placed)
    if not is_any_shown and any(prim.IsA(UsdGeom.Gprim) for prim in context.stage.Traverse()):
        raise InputError("all of its geometry is invisible, or only a proxy, a guide or a prototype.")
    lenses = [each.prim for each in placed if each.prim.IsA(UsdGeom.Camera)]
    cameras = tuple(filter(None, (_camera(context, prim, prims.place_of(prim)) for prim in lenses)))
    uses = _uses(context, [each for each in placed if not each.prim.IsA(UsdGeom.Camera)], prims, timeline)

    tree = prims.builder.build()
    clips = timeline.clips()
    rest_pose = tree.pose(None, 0)
    meshes = []
    for number, use in enumerate(uses):
        diagnostics.progress("Reading", number / len(uses))
        if raw := read_geometry(context, use.prim, use.looks, use.deformation is not None):
            meshes.append(_placed(raw, use, rest_pose, bool(clips), context.source))
    extras = Extras(clips, cameras=cameras, unit=checked_unit(UsdGeom.GetStageMetersPerUnit(context.stage)))
    return ReadResult(
        meshes, up="z" if UsdGeom.GetStageUpAxis(context.stage) == "Z" else "y", tree=tree, extras=extras
    )


def _uses(context: Context, placed: list[Placed], prims: PrimTree, timeline: Timeline) -> list[_Use]:
    """Copies that references have made become instances: each mesh of its own costs milliseconds."""
    materials = Materials(context)
    deformer = Deformer(context, prims, timeline)
    uses: dict[object, _Use] = {}
    displayed: dict[object, Look] = {}
    for number, (prim, holder, offsets, colors) in enumerate(placed):
        place = prims.place_of(holder)
        deformation = deformer.deformation_of(prim) if prim == holder else None
        if prim != holder:
            place = prims.builder.add(prim.GetName(), place)
        content = content_key(prim), _inherited_primvars(prim)
        if content not in displayed:
            displayed[content] = displayed_look(context, prim)
        looks = looks_of(materials, prim, displayed[content])
        is_alone = deformation is not None or colors is not None
        key = number if is_alone else (content, looks)
        use = uses.setdefault(key, _Use(prim, looks, deformation, colors))
        use.places.append(np.full(len(offsets), place))
        use.offsets.append(offsets)
    return list(uses.values())


def _inherited_primvars(prim: Any) -> tuple[object, ...]:
    inherited = UsdGeom.PrimvarsAPI(prim.GetParent()).FindInheritablePrimvars()
    return tuple(primvar.GetAttr().GetPath() for primvar in inherited)


def _placed(raw: RawMesh, use: _Use, rest_pose: Pose, is_animated: bool, source: Source) -> RawMesh:
    places = np.concatenate(use.places)
    offsets = np.concatenate(use.offsets) @ raw.instance_transforms
    if use.colors is not None and raw.size * len(offsets) > _MAX_COLORED_ELEMENTS:
        source.leave_out(f"a colour for each instance, past {_MAX_COLORED_ELEMENTS:,} triangles,")
    elif use.colors is not None and not raw.surfaces[0].name:  # a material wins over a displayColor
        raw = _as_one_mesh(raw, offsets, use.colors)
        places = places[:1]
        offsets = np.eye(4)[None]
    motion = Motion(offsets, use.deformation)
    return raw.replace(
        instance_transforms=motion.instance_transforms(rest_pose, places),
        places=places,
        motion=motion if is_animated or use.deformation else None,
    )


def _as_one_mesh(raw: RawMesh, matrices: Array, colors: Array) -> RawMesh:
    """All of its instances, with their colours at their vertices."""
    count = len(raw.positions)
    normals_to_world, mirrors = transforms.normal_matrices(matrices)
    indices = raw.indices
    if indices is not None:
        wound = np.where(mirrors[:, None, None], indices[:, ::-1], indices)
        indices = (wound + count * np.arange(len(matrices))[:, None, None]).reshape(-1, 3)
    return RawMesh(transforms.apply(matrices, raw.positions).reshape(-1, 3), raw.topology, indices).replace(
        normals=None
        if raw.normals is None
        else (raw.normals @ normals_to_world.swapaxes(1, 2)).reshape(-1, 3),
        colors=with_alpha(colors).repeat(count, axis=0),
        has_linear_colors=True,
        surfaces=(replace(raw.surfaces[0], material=raw.surfaces[0].material.replace(diffuse=None)),),
    )


def _camera(context: Context, prim: Any, place: int) -> FileCamera | None:
    """Its aperture and its focal length are in tenths of a unit."""
    aperture, focal_length = (context.value(prim, name) or 0 for name in ("verticalAperture", "focalLength"))
    context.note_animation(prim.GetAttribute("focalLength"), "lenses")
    try:
        if context.value(prim, "projection") == "orthographic":
            return FileCamera(prim.GetName(), place, Camera(projection="orthographic", height=aperture / 10))
        return FileCamera(
            prim.GetName(), place, Camera(fov=2 * math.degrees(math.atan2(aperture / 2, focal_length)))
        )
    except InputError:
        context.source.warn(f"the camera {prim.GetName()} is not valid, so it is left out.")
        return None
