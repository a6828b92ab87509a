"""An FBX file's nodes, and what hangs from those that are shown."""

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import ufbx

from viewer.base import diagnostics
from viewer.base.arrays import Array, normalize
from viewer.base.errors import InputError
from viewer.base.units import checked_unit
from viewer.content.asset import Extras, FileCamera, FileLight
from viewer.content.deformation import Motion
from viewer.content.nodes import NodeTree
from viewer.files.formats.common.habits import believing_no_zero_opacity
from viewer.files.formats.common.source import ReadResult, Source
from viewer.files.formats.common.uv_sets import UvSets
from viewer.files.formats.fbx import library
from viewer.files.formats.fbx.animation import local_transform, read_clips
from viewer.files.formats.fbx.materials import NO_MATERIAL, read_surface
from viewer.files.formats.fbx.meshes import read_deformation, read_mesh
from viewer.files.meshes.raw import RawMesh
from viewer.prepare.render_list import check_counts
from viewer.scene.camera import Camera
from viewer.scene.light import Light

_LEFT_OUT = {
    "line_curves": "curve",
    "nurbs_curves": "curve",
    "nurbs_surfaces": "NURBS surface",
    "nurbs_trim_surfaces": "NURBS surface",
    "procedural_geometries": "procedural geometry",
    "cache_deformers": "geometry cache",
    "constraints": "constraint",
}
_DAMAGE = "TRUNCATED_ARRAY", "MISSING_GEOMETRY_DATA", "INDEX_CLAMPED"
_ATTENUATIONS = (1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, 1)  # by FBX's types of decay


def read(data: bytes, source: Source) -> ReadResult:
    scene = library.load(data)
    _warn_of_what_is_left_out(scene, source)
    nodes = list(scene.nodes)  # parents come first
    shown = _shown(scene, nodes, source)
    devices = [node for node in shown if node.camera or node.light]
    tree = _tree(nodes, devices)
    clips = read_clips(scene, source)
    meshes = list(_meshes(scene, [node for node in shown if node.mesh], tree, bool(clips), source))
    places = range(len(nodes), len(tree.nodes))
    extras = _with_devices(dict(zip(places, devices, strict=True)), source)
    return ReadResult(
        meshes, tree=tree, extras=Extras(clips, **extras, unit=checked_unit(scene.settings.unit_meters))
    )


def _warn_of_what_is_left_out(scene: Any, source: Source) -> None:
    for kind, name in _LEFT_OUT.items():
        if len(getattr(scene, kind)):
            source.leave_out(f"FBX's {name}")
    for warning in scene.metadata.warnings:
        if ufbx.WarningType(warning.type).name in _DAMAGE:
            source.warn(f"it is damaged, so some faces may be wrong ({warning.description}).")


def _shown(scene: Any, nodes: list[Any], source: Source) -> list[Any]:
    """Not those that are invisible, nor the coarser levels of detail."""
    unlisted = {node.typed_id for layer in scene.display_layers if not layer.visible for node in layer.nodes}
    for group in (node for lod in scene.lod_groups for node in lod.instances):
        unlisted |= {child.typed_id for child in list(group.children)[1:]}
    hidden: set[int] = set()
    gone: set[int] = set()  # with all that hangs from them
    for node in nodes[1:]:
        parent = node.parent.typed_id
        if node.typed_id in unlisted or parent in gone:
            gone.add(node.typed_id)
        inherits = parent in hidden and node.props.find_int("Visibility Inheritance", 1)
        if inherits or not (node.visible and node.props.find_int("Show", 1)):
            hidden.add(node.typed_id)
    shown = [node for node in nodes if node.typed_id not in hidden and node.typed_id not in gone]
    if (hidden or gone) and not any(node.mesh for node in shown) and len(scene.meshes):
        source.warn("all of its meshes are invisible, so they are drawn.")
        return nodes
    return shown


def _tree(nodes: list[Any], devices: list[Any]) -> NodeTree:
    """Each camera and light gets one more node, which turns it to look down -z."""
    count = len(nodes) + len(devices)
    matrices = np.tile(np.eye(4), (count, 1, 1))
    trs = {
        "translation": np.zeros((count, 3)),
        "rotation": np.tile(np.eye(4)[3], (count, 1)),
        "scale": np.ones((count, 3)),
    }
    for node in nodes:
        for values, row in zip(trs.values(), local_transform(node), strict=True):
            values[node.typed_id] = row
    for place, node in enumerate(devices, len(nodes)):
        backward = np.array([-1, 0, 0]) if node.camera else -normalize(node.light.local_direction)
        up = np.array([0, 1, 0] if node.camera else np.eye(3)[np.abs(backward).argmin()])
        matrices[place, :3, :3] = np.transpose([np.cross(up, backward), up, backward])
    # ufbx adds nodes of its own between those that do not pass their scale on. A mesh may move to one.
    names = [node.parent.name if node.is_scale_helper and node.mesh else node.name for node in nodes]
    return NodeTree(
        names=(*names, *[""] * len(devices)),
        matrices=matrices,
        nodes=np.arange(count),
        parents=np.array(
            [-1, *(node.parent.typed_id for node in nodes[1:]), *(each.typed_id for each in devices)]
        ),
        depths=np.array([*(node.node_depth for node in nodes), *(each.node_depth + 1 for each in devices)]),
        trs=trs,
    )


def _meshes(
    scene: Any, nodes: list[Any], tree: NodeTree, is_animated: bool, source: Source
) -> Iterator[RawMesh]:
    """Nodes with the same mesh and the same materials are instances."""
    check_counts(sum(node.mesh.num_triangles for node in nodes), len(nodes))
    uv_sets = UvSets(source)
    materials = {material.typed_id: material for node in nodes for material in node.materials}
    read = [read_surface(scene, material, uv_sets, source) for material in materials.values()]
    surfaces = dict(zip(materials, believing_no_zero_opacity(read, source), strict=True))
    uses: dict[tuple[int, tuple[int, ...]], list[Any]] = {}
    for node in nodes:
        key = node.mesh.typed_id, tuple(material.typed_id for material in node.materials)
        uses.setdefault(key, []).append(node)

    rest_pose = cache(partial(tree.pose, None, 0))
    for number, ((_, material_ids), instances) in enumerate(uses.items()):
        diagnostics.progress("Reading", number / len(uses))
        deformation = read_deformation(instances[0], source)
        places: Array = np.array([node.typed_id for node in instances])
        offsets = np.array([library.matrix_of(node.geometry_to_node) for node in instances])
        if deformation and deformation.skin:  # its joints place it, so all of its instances coincide
            places = places[:1]
            offsets = np.eye(4)[None]
        motion = Motion(offsets, deformation)
        own_surfaces = [surfaces[id] for id in material_ids] or [NO_MATERIAL]
        for raw in read_mesh(instances[0].mesh, own_surfaces, uv_sets, deformation is not None):
            yield raw.replace(
                instance_transforms=motion.instance_transforms(rest_pose(), places),
                places=places,
                motion=motion if is_animated or deformation else None,
            )


def _with_devices(devices: dict[int, Any], source: Source) -> dict[str, Any]:
    """They are not used unasked, so a broken one is left out and the file still opens."""
    cameras = []
    lights = []
    light_warning = ""
    for place, node in devices.items():
        try:
            if node.camera:
                cameras.append(FileCamera(node.name, place, _camera(node.camera)))
            elif node.light.cast_light:
                lights.append(FileLight(place, _light(node.light)))
                if node.light.type > ufbx.LightType.SPOT:
                    light_warning = "its area and volume lights are drawn as points."
        except InputError:
            source.warn(f"the camera or light {node.name} is not valid, so it is left out.")
    return {"cameras": tuple(cameras), "lights": tuple(lights), "light_warning": light_warning}


def _camera(camera: Any) -> Camera:
    if camera.projection_mode == ufbx.ProjectionMode.ORTHOGRAPHIC:
        return Camera(projection="orthographic", height=camera.orthographic_size.y)
    return Camera(fov=2 * math.degrees(math.atan(camera.field_of_view_tan.y)))


def _light(light: Any) -> Light:
    """FBX's angles are across the whole cone."""
    cutoff = min(light.outer_angle / 2, 90)
    return Light(
        type={ufbx.LightType.DIRECTIONAL: "directional", ufbx.LightType.SPOT: "spot"}.get(
            light.type, "point"
        ),
        color=tuple(light.color),
        intensity=light.intensity,
        attenuation=_ATTENUATIONS[light.decay],
        cutoff=cutoff,
        softness=max(cutoff - light.inner_angle / 2, 0),
    )
