"""docs/lighting.md once more, in float64 NumPy, with a ray caster. It shares no code with the renderer.

Scenes are plain dictionaries with the scene file's keys, and colours are triples.
"""

from dataclasses import dataclass

import numpy as np


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def dot(a, b):
    return (a * b).sum(axis=-1, keepdims=True)


def placed(points, normals, scale=1, rotate=(0, 0, 0), translate=(0, 0, 0)):
    (cx, cy, cz), (sx, sy, sz) = np.cos(np.radians(rotate)), np.sin(np.radians(rotate))
    about_x = np.array([[1, 0, 0], [0, cx, -sx], [0, sx, cx]])
    about_y = np.array([[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]])
    about_z = np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]])
    matrix = about_z @ about_y @ about_x @ np.diag(np.broadcast_to(scale, 3))
    return points @ matrix.T + translate, unit(normals @ np.linalg.inv(matrix))


def camera_axes(camera):
    forward = unit(np.subtract(camera["target"], camera["position"], dtype=float))
    right = unit(np.cross(forward, camera.get("up", (0, 1, 0))))
    return right, np.cross(right, forward), forward


def pixel_rays(camera, size):
    """The origin and direction of the ray through each pixel's centre, top row first."""
    right, up, forward = camera_axes(camera)
    y, x = np.mgrid[: size[1], : size[0]].reshape(2, -1, 1) + 0.5
    across = (right * (x - size[0] / 2) + up * (size[1] / 2 - y)) / size[1]
    if camera.get("projection") == "orthographic":
        return camera["position"] + across * camera["height"], np.broadcast_to(forward, across.shape)
    directions = forward + across * 2 * np.tan(np.radians(camera.get("fov", 40)) / 2)
    return np.broadcast_to(np.array(camera["position"], float), across.shape), unit(directions)


@dataclass
class Hits:
    face: np.ndarray  # -1 for a miss
    weights: np.ndarray
    distance: np.ndarray


def cast(origins, directions, corners):
    """The nearest of the triangles (T, 3, 3) along each ray (Möller and Trumbore 1997)."""
    hits = Hits(np.full(len(origins), -1), np.zeros((len(origins), 3)), np.full(len(origins), np.inf))
    for face, (a, b, c) in enumerate(corners):
        normal, offset = np.cross(b - a, c - a), origins - a
        swept = np.cross(offset, directions)
        with np.errstate(all="ignore"):
            u, v, t = np.array([swept @ (c - a), swept @ (a - b), offset @ normal]) / -(directions @ normal)
            nearer = (u >= 0) & (v >= 0) & (u + v <= 1) & (t > 0) & (t < hits.distance)
        hits.face[nearer], hits.distance[nearer] = face, t[nearer]
        hits.weights[nearer] = np.stack([1 - u[nearer] - v[nearer], u[nearer], v[nearer]], axis=1)
    return hits


def toward_light(light, points):
    """L, the attenuation and the spot factor."""
    if light["type"] == "directional":
        return np.broadcast_to(-unit(np.array(light["direction"], float)), points.shape), 1.0, 1.0
    offset = light["position"] - points
    distance, toward = np.linalg.norm(offset, axis=-1, keepdims=True), unit(offset)
    a, b, c = light.get("attenuation", (1, 0, 0))
    attenuation = 1 / (a + b * distance + c * distance**2)
    if light.get("clamp_attenuation"):
        attenuation = np.minimum(attenuation, 1)
    if light["type"] == "point":
        return toward, attenuation, 1.0
    cosine, rim = dot(-toward, unit(np.array(light["direction"], float))), np.cos(np.radians(light["cutoff"]))
    spot = np.where(cosine >= rim, np.maximum(cosine, 0) ** light.get("exponent", 0), 0)
    if softness := light.get("softness"):
        t = np.clip((cosine - rim) / (np.cos(np.radians(max(light["cutoff"] - softness, 0))) - rim), 0, 1)
        spot *= 3 * t**2 - 2 * t**3
    return toward, attenuation, spot


def terms(scene, material, points, normals):
    """The ambient, diffuse and specular terms. `normals` are already turned for sides = "both"."""
    camera = scene["camera"]
    parallel = camera.get("projection") == "orthographic" or scene.get("eye") == "infinite"
    v = -camera_axes(camera)[2] if parallel else unit(camera["position"] - points)
    reflection = scene.get("reflection") or ("blinn" if scene.get("shading", "blinn") == "blinn" else "phong")
    ambient, diffuse, specular = np.zeros((3, *points.shape))
    ambient += scene["ambient"]
    for light in scene["lights"]:
        to_light, attenuation, spot = toward_light(light, points)
        n = normals * np.where(dot(normals, to_light) < 0, -1, 1) if scene.get("sides") == "abs" else normals
        cosine = dot(n, to_light)
        peak = dot(n, unit(to_light + v)) if reflection == "blinn" else dot(2 * cosine * n - to_light, v)
        highlight = np.maximum(peak, 0) ** material["shininess"] * (cosine > 0) * (reflection != "lambert")
        reach, color = attenuation * spot * light.get("intensity", 1), light.get("color", (1, 1, 1))
        ambient += reach * np.array(light.get("ambient", 0))
        diffuse += reach * np.maximum(cosine, 0) * light.get("diffuse", color)
        specular += reach * highlight * light.get("specular", color)
    ka = material.get("ambient", material["diffuse"])
    return np.array([ambient * ka, diffuse * material["diffuse"], specular * material["specular"]])


def depth_cued(cue, colors, depth):
    t = np.clip((depth - cue["near"]) / (cue["far"] - cue["near"]), 0, 1)
    t = 3 * t**2 - 2 * t**3 if cue.get("curve") == "sigmoid" else t
    share = cue.get("near_scale", 1) * (1 - t) + cue.get("far_scale", 0) * t
    return share * colors + (1 - share) * cue["color"]


def picture(scene, material, points, normals, triangles, size):
    """The radiance of one mesh that is already placed, and which triangle each pixel shows."""
    camera = scene["camera"]
    origins, directions = pixel_rays(camera, size)
    hits = cast(origins, directions, points[triangles])
    seen = hits.face >= 0
    corners, weights = triangles[hits.face[seen]], hits.weights[seen, :, None]
    a, b, c = points[corners].swapaxes(0, 1)
    plane, where = unit(np.cross(b - a, c - a)), (points[corners] * weights).sum(axis=1)
    plane *= np.sign(dot(plane, normals[corners].sum(axis=1)))
    eye_side = plane * np.sign(dot(plane, -directions[seen]))

    def lit(at, n):
        n = n * np.sign(dot(n, eye_side)) if scene.get("sides", "both") == "both" else n
        return terms(scene, material, at, n).sum(axis=0) + material.get("emission", 0)

    if scene.get("shading") == "gouraud":
        colors = sum(lit(points[corners[:, i]], normals[corners[:, i]]) * weights[:, i] for i in range(3))
    else:
        smooth = unit((normals[corners] * weights).sum(axis=1))
        colors = lit(where, plane if scene.get("shading") == "flat" else smooth)
    if cue := scene.get("depth_cue"):
        colors = depth_cued(cue, colors, dot(where - camera["position"], camera_axes(camera)[2]))
    radiance = np.tile(np.array(scene["background"], float), (len(seen), 1))
    radiance[seen] = colors
    return radiance.reshape(size[1], size[0], 3), hits.face.reshape(size[1], size[0])


def inner_pixels(labels):
    """Pixels whose four neighbours show the same thing. At an edge, rounding picks the side."""
    padded = np.pad(labels, 1, mode="edge")
    around = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    return np.logical_and.reduce([labels == other for other in around])
