"""A render list as the tables that shaders/pathtracer reads: rows of four floats.

Positions are in world space, moved and scaled so that the models' bounding sphere is the unit sphere.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, Vec3, vec3
from viewer.content.asset import build_shape
from viewer.content.materials.brdf import Brdf
from viewer.content.materials.surface_material import MAP_SLOTS, SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture
from viewer.geometry import transforms
from viewer.geometry.bvh import build_bvh
from viewer.geometry.watertight import watertight_orientation
from viewer.gpu.gl.std140 import Struct
from viewer.gpu.programs import uniforms
from viewer.prepare.batch import Batch
from viewer.prepare.coverage import covers_fully
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.light import Light
from viewer.scene.material import Material
from viewer.scene.scene import Scene

BITMAP = Struct("pathtracer/maps.glsl", "Bitmap")


@dataclass(frozen=True)
class Triangles:
    """All of the scene's, with every instance written out, in the BVH's order."""

    nodes: Array
    corners: Array  # (T, 3, 4): a position, and in w one of `triangle_flags`
    attributes: Array  # (T, 3, n, 4): a normal; and if any mesh has them a colour and uvs, and a tangent
    trees: list[tuple[int, int, int, int]]
    unique: Array  # one place of each triangle; the BVH repeats a few to fill its leaves


class AreaLight(NamedTuple):
    """In the world. The tracer draws it as an emissive rectangle."""

    centre: Vec3
    heading: Vec3
    half_width: Vec3
    half_height: Vec3
    radiance: Vec3


def traced_batches(render_list: RenderList, area_lights: tuple[AreaLight, ...] = ()) -> list[Batch]:
    surfaces = [batch for batch in render_list.batches if batch.mesh.topology == "triangles"]
    return surfaces + [_emissive_rectangle(light) for light in area_lights]


def area_lights_of(scene: Scene, camera: Camera) -> tuple[AreaLight, ...]:
    def in_world(light: Light) -> AreaLight:
        centre, heading = light.in_world(camera)
        half_width, half_height = light.half_sides(camera)
        radiance = np.multiply(light.diffuse or light.color, light.intensity)
        return AreaLight(vec3(centre), vec3(heading), vec3(half_width), vec3(half_height), vec3(radiance))

    return tuple(in_world(light) for light in scene.lights if light.type == "area" and light.enabled)


def _emissive_rectangle(light: AreaLight) -> Batch:
    """The built-in plane faces +y."""
    to_world = np.eye(4)
    to_world[:3] = np.transpose([light.half_width, light.heading, light.half_height, light.centre])
    normals_to_world, mirrors = transforms.normal_matrices(to_world[None])
    black = Material(diffuse=(0, 0, 0), specular=(0, 0, 0), emission=light.radiance).completed()
    return Batch(
        mesh=build_shape("plane", 1).primitives[0].mesh,
        surface=SurfaceMaterial(material=black, is_single_sided=True, is_unlit=True),
        to_world=to_world[None],
        normals_to_world=normals_to_world,
        model_ids=np.array([-1]),
        places=np.zeros(1, int),
        is_mirrored=bool(mirrors[0]),
    )


def has_colors_or_uvs(batches: list[Batch]) -> bool:
    """Or tangents, which come after them in the table."""
    return any(batch.mesh.attributes.keys() & {"colors", "uvs", "tangents"} for batch in batches)


def has_tangents(batches: list[Batch]) -> bool:
    return any(batch.mesh.tangents is not None for batch in batches)


def triangle_flags(batches: list[Batch]) -> list[tuple[int, bool, float]]:
    """For each batch, the three w's of bvh.glsl's corner table. A ray inside glass must meet its back."""
    return [
        (
            number,
            batch.surface.is_single_sided and not is_glass(batch),
            1 if covers_fully(batch) else 1 - 1e-5,
        )
        for number, batch in enumerate(batches)
    ]


def slots_in_use(batches: list[Batch]) -> list[str]:
    return [slot for slot in MAP_SLOTS if any(slot in batch.surface.maps for batch in batches)]


def is_glass(batch: Batch) -> bool:
    """Whether it refracts. glTF's glass does so only if it has a volume."""
    extensions = batch.surface.extensions
    return any(batch.surface.material.transmission or ()) or bool(
        extensions.transmission and extensions.thickness
    )


def triangle_tables(batches: list[Batch], centre: Array, radius: float) -> Triangles:
    attribute_count = 1 + 2 * has_colors_or_uvs(batches) + has_tangents(batches)
    vertices = []
    attributes = []
    triangles = []
    count = 0
    for number, batch in enumerate(batches):
        positions, normals = batch.world_vertices()
        rows = np.ones((*positions.shape[:2], 1 + attribute_count, 4), np.float32)
        rows[:, :, 0, :3] = (positions - centre) / radius
        rows[:, :, 0, 3] = number
        rows[:, :, 1, :3] = normals
        if batch.mesh.colors is not None:
            rows[:, :, 2] = batch.mesh.colors
        if batch.mesh.uvs is not None:
            rows[:, :, 3, : batch.mesh.uvs.shape[1]] = batch.mesh.uvs
        if attribute_count == 4:
            rows[:, :, 4] = 0 if batch.mesh.tangents is None else batch.world_tangents()
        rows = rows.reshape(-1, 1 + attribute_count, 4)
        vertices.append(rows[:, 0])
        attributes.append(rows[:, 1:])
        triangles.append(batch.world_triangles() + count)
        count += len(rows)
    points = np.concatenate(vertices)
    indices = np.concatenate(triangles)
    bvh = build_bvh(points[:, :3], indices)
    unique = np.empty(len(indices), np.int32)
    unique[bvh.faces] = np.arange(len(bvh.faces))
    indices = indices.take(bvh.faces, axis=0)
    corner_attributes = np.concatenate(attributes).take(indices, axis=0)
    corners = points.take(indices, axis=0)
    corners[..., 3] = np.array(triangle_flags(batches), np.float32)[corners[:, 0, 3].astype(np.int32)]
    return Triangles(bvh.boxes, corners, corner_attributes, bvh.trees, unique)


def material_table(batches: list[Batch], brdf: Brdf | None) -> Array:
    def packed(batch: Batch) -> Array:
        mesh = batch.mesh
        orientation = 0
        if is_glass(batch) and mesh.topology == "triangles":  # refraction must know which side is the inside
            orientation = watertight_orientation(mesh.positions, mesh.triangles)
        return uniforms.pack_material(
            batch.surface,
            brdf,
            handedness=orientation or 1,
            has_vertex_color=batch.has_vertex_color,
            is_closed_glass=orientation != 0,
        )

    return np.array([packed(batch) for batch in batches])


def map_tables(batches: list[Batch], table_width: int) -> dict[str, Array]:
    """The three tables of shaders/pathtracer/maps.glsl."""
    slots = slots_in_use(batches)
    maps = [
        (batch.surface.is_srgb(slot), batch.surface.maps.get(slot)) for batch in batches for slot in slots
    ]
    starts: dict[Bitmap, int] = {}
    texels = [np.zeros((0, 4), np.uint8)]
    count = 0
    for bitmap in dict.fromkeys(texture.bitmap for _, texture in maps if texture):
        starts[bitmap] = count
        texels.append(bitmap.pixels.reshape(-1, 4))
        count += len(texels[-1])

    def packed(is_srgb: bool, texture: Texture | None) -> Array:
        if texture is None:
            return BITMAP.pack()
        size = texture.bitmap.pixels.shape[1::-1]
        return BITMAP.pack(
            start=divmod(starts[texture.bitmap], table_width)[::-1],
            size=size,
            period=[
                side * (2 if wrap == "mirror" else 1) for side, wrap in zip(size, texture.wrap, strict=True)
            ],
            is_clamped=[wrap == "clamp" for wrap in texture.wrap],
            is_smooth=texture.smooth,
            is_srgb=is_srgb,
        )

    return {
        "uv_transform_table": uniforms.pack_uv_transforms((texture for _, texture in maps), len(maps)),
        "bitmap_table": np.array([packed(*entry) for entry in maps], np.float32),
        "texel_table": np.concatenate(texels),
    }


def emitter_table(batches: list[Batch], triangles: Triangles) -> tuple[Array, float]:
    """The emitter table of direct_lighting.glsl, and the total power."""
    emissions = np.array([sum(batch.surface.material.emission or ()) for batch in batches])
    emission = (
        emissions[triangles.corners[triangles.unique, 0, 3].astype(int)] if emissions.any() else np.zeros(0)
    )
    places = triangles.unique[np.flatnonzero(emission)]
    a, b, c = triangles.corners[places, :, :3].astype(float).swapaxes(0, 1)
    powers = np.cumsum(emission[emission > 0] * np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2)
    total = float(powers[-1]) if len(powers) else 0.0
    cdf = np.append(0, powers / (total or 1))
    return np.column_stack([cdf[1:], places, cdf[:-1], 0 * places]).astype(np.float32), total
