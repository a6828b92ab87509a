"""Why a pixel has its colour.

The vectors and terms come from the shaders that drew it. The dot products, the lights' distances and angles,
the sums, the depth cue's mix and Gouraud's interpolation are done here.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from viewer.base.arrays import Array, Vec3, normalize
from viewer.base.color import from_srgb
from viewer.geometry import transforms
from viewer.gpu.evaluate import evaluate_display, evaluate_lighting
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.passes.aov import PickResult, pick
from viewer.gpu.passes.lighting import mean_of_steps
from viewer.gpu.tiles import tiles_of
from viewer.gpu.view import View
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.drawn import is_srgb
from viewer.scene.light import Light
from viewer.scene.render_modes import PROPERTIES, TERMS
from viewer.scene.scene import Scene, reflection_of

Report = dict[str, Any]

_INDIRECT = "ambient", "environment", "occlusion"
_OF_A_VERTEX = "position", "normal", "V", "material", "emission", "Ia", "open_environment", "lights"
_INTERPOLATED = ("n_dot_l", "r_dot_v", "n_dot_h", "attenuation", "spot", "visibility", *TERMS)


def missed(scene: Scene) -> Report:
    return {"hit": False, "position": None, "normal": None, "radiance": list(scene.background), "lights": []}


class PixelHit(NamedTuple):
    picked: PickResult
    position: Array  # in the world
    tile: View


def pick_pixel(gpu: GpuScene, loaded: LoadedScene, view: View, x: int, y: int) -> PixelHit | None:
    # A viewport past the driver's limit is cut down in silence.
    tile = next(tile.view for tile in tiles_of(gpu.context, view, 1) if y in tile.rows and x in tile.columns)
    gpu.upload(loaded)
    gpu.set_view(tile)
    picked = pick(gpu, tile.size, x - int(tile.corner[0]), y - int(tile.corner[1]))
    if not picked:
        return None
    return PixelHit(
        picked, picked.position * view.scene_scale @ view.camera.axes + np.array(view.camera.position), tile
    )


def probe_pixel(
    gpu: GpuScene, loaded: LoadedScene, view: View, x: int, y: int
) -> tuple[Report, PickResult | None]:
    scene = loaded.scene
    hit = pick_pixel(gpu, loaded, view, x, y)
    if not hit:
        return missed(scene), None

    picked, position, tile = hit
    batch = picked.draw.batch
    is_lit = batch.mesh.normals is not None
    equation = _explained(gpu, tile, picked, position, picked.normal, picked.vertex_color)
    if scene.shading == "gouraud" and batch.mesh.topology == "triangles":
        _interpolate(equation, _vertices(gpu, view, picked, position))
    radiance = _shown(equation, scene.show, is_lit, picked.uv)
    report = {
        "hit": True,
        "model": batch.model_ids[picked.instance],
        "face": batch.face_ids(np.array(picked.face)),
        "part": loaded.render_list.part_ids(batch, np.array(picked.instance), np.array(picked.face)),
        "shading": scene.shading,
        "reflection": reflection_of(scene),
        "show": scene.show,
        "opacity": picked.opacity,
        "value": picked.value,
        "is_lit": is_lit,
        "is_shade": bool(gpu.brdf and gpu.brdf.is_shade),
        **equation,
        "radiance": radiance,
        "display": _display(gpu, radiance),
    }
    return _plain(report), picked


def _interpolate(equation: Report, vertices: list[Report]) -> None:
    """In place: under Gouraud shading, a pixel's terms are a blend of its triangle's corners'."""
    weights = np.array([vertex["weight"] for vertex in vertices])
    equation["vertices"] = vertices
    for key in _INDIRECT:
        equation[key] = weights @ [vertex[key] for vertex in vertices]
    for index, light in enumerate(equation["lights"]):
        for key in _INTERPOLATED:
            light[key] = weights @ [vertex["lights"][index][key] for vertex in vertices]
    equation["sum"] = _sum(equation)


def _display(gpu: GpuScene, radiance: Array) -> Report:
    """The steps from the radiance to the picture's bytes."""
    scene = gpu.scene
    is_toned = scene.show not in PROPERTIES
    steps = evaluate_display(gpu, radiance)
    return {
        "exposure": scene.exposure if is_toned else 0.0,
        "tone_mapping": scene.tone_mapping if is_toned else "none",
        "gamma_correction": is_srgb(scene),
        **steps,
        "bytes": np.rint(255 * steps["srgb"]).astype(int),
    }


def probe_point(
    gpu: GpuScene, loaded: LoadedScene, view: View, point: Vec3
) -> tuple[Report, PickResult] | None:
    """At the pixel that shows a point of the world. None if it is out of sight."""
    x, y, depth = view.pixels_of(np.array([point]))[0]
    if not (depth > 0 and 0 <= x < view.size[0] and 0 <= y < view.size[1]):
        return None
    report, picked = probe_pixel(gpu, loaded, view, int(x), int(y))
    reach = max(0.03, 4 / view.size[1]) * view.heights_at(np.array(depth))
    return (report, picked) if picked and math.dist(report["position"], point) < reach else None


def _shown(report: Report, show: str, is_lit: bool, uv: Array) -> Array:
    """The pixel's radiance, as raster/output.glsl chooses it."""
    if show == "normals":
        return from_srgb(0.5 + 0.5 * report["normal"])
    if show == "albedo":
        return report["material"]["kd"]
    if show == "uv":
        return from_srgb([*np.where(uv == uv.clip(0, 1), uv, uv % 1), 0])
    if show in PROPERTIES:
        return from_srgb(np.full(3, report["material"][show]))
    if show == "all":
        cue = report["depth_cue"]
        return cue["share"] * report["sum"] + (1 - cue["share"]) * cue["color"] if cue else report["sum"]
    total = np.zeros(3)
    if show == "ambient":
        total = report["ambient"]
    elif show == "diffuse" and not is_lit:
        total = report["material"]["kd"]
    return sum((light[show] for light in report["lights"]), total)


def _sum(report: Report) -> Array:
    return (
        report["emission"]
        + report["ambient"]
        + sum(light[term] for light in report["lights"] for term in TERMS)
    )


def _explained(
    gpu: GpuScene,
    view: View,
    picked: PickResult,
    position: Array,
    normal: Array,
    color: Array,
    is_vertex: bool = False,
) -> Report:
    """The equation at one point of the world."""
    scene = gpu.scene
    axes = view.camera.axes
    is_lit = picked.draw.batch.mesh.normals is not None

    # The shader runs once for each light that shines, and at least once.
    count = max(sum(light.enabled for light in scene.lights), 1)
    attributes: dict[str, Any] = {"color": color, "light_index": np.arange(count), "pixel": picked.pixel}
    if not is_vertex:
        attributes |= {
            "tangent": picked.tangent,
            "coat_normal": picked.clearcoat_normal,
            "bulge": picked.bulge,
        }
    view_positions = np.repeat(transforms.apply(view.matrix, position[None]), count, axis=0)
    evaluate = partial(
        evaluate_lighting, gpu, picked.draw, view_positions, axes @ normal, picked.texels, is_vertex
    )
    outputs = mean_of_steps(gpu, view, lambda: evaluate(**attributes))
    outputs["n"] = outputs["normal_sign"][:, None] * (axes @ normal)
    rows = [{key: values[index].astype(float) for key, values in outputs.items()} for index in range(count)]
    first = rows[0]
    dark = {key: 0 * values for key, values in first.items()}
    shining = iter(rows)
    lights = [
        _light_report(light, next(shining) if light.enabled and is_lit else dark, axes, gpu.brdf is not None)
        | _light_geometry(light, position, view)
        for light in scene.lights
    ]

    depth_cue = None
    if scene.depth_cue:
        depth_cue = {
            "share": first["cue_factor"],
            "color": np.array(scene.depth_cue.color or scene.background),
        }
    report = {
        "position": position,
        "normal": normal,
        "V": first["v"] @ axes,
        "material": {key: first[key] for key in ("ka", "kd", "ks", "shininess", "roughness", "metallic")},
        "emission": first["ke"] if is_lit else first["total"],  # a point with no normal shows its own colour
        "ambient": first["scene_ambient"] if is_lit else np.zeros(3),
        "Ia": first["Ia"],
        "environment": first["environment"] if is_lit else np.zeros(3),
        "open_environment": first["open_environment"],
        "occlusion": first["occlusion"],
        "lights": lights,
        "depth_cue": depth_cue,
    }
    return report | {"sum": _sum(report)}


def _light_report(light: Light, row: dict[str, Array], axes: Array, has_brdf: bool) -> Report:
    """`row` holds the shader's outputs for it, whose vectors are in view space."""
    diffuse_color = np.multiply(light.diffuse or light.color, light.intensity)
    specular_color = np.multiply(light.specular or light.color, light.intensity)
    return {
        "type": light.type,
        "enabled": light.enabled,
        "L": row["l"] @ axes,
        "R": row["r"] @ axes,
        "H": row["h"] @ axes,
        "n_dot_l": row["n"] @ row["l"],
        "r_dot_v": row["r"] @ row["v"],
        "n_dot_h": row["n"] @ row["h"],
        "attenuation": row["att"],
        "spot": row["spot"],
        "visibility": row["vis"],
        "A": np.multiply(light.ambient, light.intensity),
        "D": diffuse_color,
        "S": diffuse_color if has_brdf else specular_color,
        "diffuse_factor": row["diffuse_factor"],
        "specular_factor": row["specular_factor"],
        "ambient": row["ambient"],
        "diffuse": row["diffuse"],
        "specular": row["specular"],
    }


def _light_geometry(light: Light, position: Array, view: View) -> Report:
    """What its attenuation and its cone are worked out from. None where its type has neither."""
    place, heading = light.in_world(view.camera)
    offset = position - place
    angle = np.degrees(np.arctan2(np.linalg.norm(np.cross(heading, offset)), heading @ offset))
    return {
        "distance": None if light.type == "directional" else np.linalg.norm(offset),
        "spot_angle": angle if light.type == "spot" else None,
    }


def _vertices(gpu: GpuScene, view: View, picked: PickResult, position: Array) -> list[Report]:
    """The three corners that Gouraud shading lit, with their normals turned as mesh.geom turns them."""
    batch = picked.draw.batch
    mesh = picked.draw.batch.mesh
    assert mesh.normals is not None
    corners = mesh.triangles[picked.face]
    points = transforms.apply(batch.to_world[picked.instance], mesh.positions[corners])
    normals = normalize(mesh.normals[corners] @ batch.normals_to_world[picked.instance].T)
    edges = points[1:] - points[0]
    shares = np.linalg.lstsq(edges.T, position - points[0], rcond=None)[0]
    if gpu.scene.sides == "both":
        plane = np.cross(*edges)
        normals[normals @ plane * ((view.eye[:3] - view.eye[3] * points[0]) @ plane) < 0] *= -1
    colors = mesh.colors[corners] if batch.has_vertex_color and mesh.colors is not None else np.ones((3, 4))
    vertices = []
    for point, normal, color, weight in zip(
        points, normals, colors, (1 - shares.sum(), *shares), strict=True
    ):
        vertex = _explained(gpu, view, picked, point, normal, color, is_vertex=True)
        kept = {key: vertex[key] for key in (*_OF_A_VERTEX, *_INDIRECT)}
        vertices.append({"weight": weight, "color": _sum(vertex)} | kept)
    return vertices


def _plain(value: Any) -> Any:
    """As JSON has it."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
