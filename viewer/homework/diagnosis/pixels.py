"""Pixels of their pictures, each with all that the lighting equation needs there."""

from dataclasses import dataclass, fields, replace

import numpy as np

from viewer.base.arrays import Array, groups, normalize
from viewer.geometry import transforms
from viewer.homework.shot import Shot

_MIN_FACING = 0.08  # of N.V: a program may turn the normals of faces that look away


@dataclass(frozen=True, eq=False)
class Pixels:
    """The last axis of every array runs over the pixels. Before it, 3 x 3 is xyz or RGB at three corners."""

    places: Array  # the number of the shot, the row and the column
    observed: Array  # RGB from 0 to 1
    tolerance: Array
    weights: Array  # barycentric
    positions: Array  # these two are as in the mesh's file
    normals: Array
    model: Array
    view: Array
    ambient: Array
    diffuse: Array
    specular: Array
    emission: Array
    shininess: Array
    light_positions: Array  # these have a first axis over the lights
    light_directions: Array
    cutoffs: Array  # in degrees: the outer and the inner

    def __len__(self) -> int:
        return self.places.shape[-1]

    def take(self, indices: Array | slice) -> "Pixels":
        arrays = {name: np.ascontiguousarray(array[..., indices]) for name, array in vars(self).items()}
        return replace(self, **arrays)


def joined(parts: list[Pixels]) -> Pixels:
    names = [field.name for field in fields(Pixels)]
    return Pixels(**{name: np.concatenate([getattr(part, name) for part in parts], -1) for name in names})


def instance_map(shot: Shot, barycentrics: Array) -> Array:
    """The number of the instance in each pixel, or -1."""
    return np.searchsorted(_first_triangles(shot), barycentrics[..., 3], side="right") - 1


def normal_map(shot: Shot, barycentrics: Array) -> Array:
    """The normal in each pixel, as its mesh has it; or zeros."""
    covered = barycentrics.reshape(-1, 4)
    normals = np.zeros((len(covered), 3), np.float32)
    for index, inside in groups(instance_map(shot, covered)):
        if index >= 0:
            mesh = shot.instances[index].batch.mesh
            assert mesh.normals is not None
            vertices = mesh.triangles[covered[inside, 3].astype(int) - _first_triangles(shot)[index]]
            normals[inside] = np.einsum("sc,sci->si", covered[inside, :3], mesh.normals[vertices])
    return normals.reshape(*barycentrics.shape[:2], 3)


def _first_triangles(shot: Shot) -> Array:
    return np.cumsum([0, *(instance.batch.mesh.triangle_count for instance in shot.instances)])


def neighbours_range(picture: Array, reach: int = 1) -> Array:
    """The largest value less the smallest, within that many pixels."""
    extremes = []
    for extreme in (np.maximum, np.minimum):
        spread = picture.copy()
        for _ in range(reach):
            for along in (spread, spread.swapaxes(0, 1)):
                pairs = extreme(along[1:], along[:-1])
                along[1:] = pairs
                along[:-1] = extreme(along[:-1], pairs)
        extremes.append(spread)
    return extremes[0] - extremes[1]


def pixels_of(
    shot: Shot, number: int, barycentrics: Array, observed: Array, tolerance: Array, is_wanted: Array
) -> Pixels:
    """Those wanted pixels of a shot that show the front of a surface. `number` is the shot's."""
    rows, columns = np.nonzero(is_wanted & (barycentrics[..., 3] >= 0))
    covered = barycentrics[rows, columns].astype(float)
    count = len(rows)
    instances = instance_map(shot, covered)
    corners = {name: np.empty((count, 3, 3)) for name in ("positions", "normals", "ambient", "diffuse")}
    for index, inside in groups(instances):
        batch = shot.instances[index].batch
        mesh = batch.mesh
        assert mesh.normals is not None
        vertices = mesh.triangles[covered[inside, 3].astype(int) - _first_triangles(shot)[index]]
        colors = mesh.colors[vertices, :3] if batch.has_vertex_color and mesh.colors is not None else 1
        corners["positions"][inside] = transforms.apply(mesh.to_source, mesh.positions[vertices])
        corners["normals"][inside] = mesh.normals[vertices]
        corners["ambient"][inside] = colors * np.array(batch.surface.material.ambient)
        corners["diffuse"][inside] = colors * np.array(batch.surface.material.diffuse)

    def by_instance(values: list[object]) -> Array:
        return np.moveaxis(np.array(values, float)[instances], 0, -1)

    def everywhere(values: object) -> Array:
        return np.repeat(np.array(values, float)[..., None], count, axis=-1)

    materials = [instance.material for instance in shot.instances]
    lights = shot.lights
    pixels = Pixels(
        places=np.array([np.full(count, number), rows, columns]),
        observed=observed[rows, columns].T.astype(float),
        tolerance=tolerance[rows, columns].T,
        weights=covered[:, :3].T,
        model=by_instance([instance.model for instance in shot.instances]),
        view=everywhere(shot.view),
        specular=by_instance([material.specular for material in materials])[:, None],
        emission=by_instance([material.emission for material in materials])[:, None],
        shininess=by_instance([material.shininess for material in materials]),
        light_positions=everywhere([light.position for light in lights]),
        light_directions=everywhere([light.heading for light in lights]),
        cutoffs=everywhere([(light.cutoff, light.cutoff - light.softness) for light in lights]),
        **{name: values.T for name, values in corners.items()},
    )
    normal_matrices, _ = transforms.normal_matrices(np.array([instance.model for instance in shot.instances]))
    normals = np.einsum("sij,jcs,cs->si", normal_matrices[instances], pixels.normals, pixels.weights)
    points = np.einsum("ijs,jcs,cs->si", pixels.model[:3, :3], pixels.positions, pixels.weights)
    toward_eye = shot.eye - points - pixels.model[:3, 3].T
    return pixels.take(np.einsum("si,si->s", normalize(normals), normalize(toward_eye)) > _MIN_FACING)
