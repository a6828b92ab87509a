"""The lighting equation in NumPy, with every way of steps.py to write it.

A vector is an array of xyz x corners x pixels. Once it has been interpolated, it has one corner.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from viewer.base.arrays import Array
from viewer.homework.diagnosis import display
from viewer.homework.diagnosis.pixels import Pixels
from viewer.homework.diagnosis.steps import Recipe
from viewer.scene.light import Light

_MAX_POWER = 1e60  # of a cosine above 1, so that its square is finite
_KEPT_RESULTS = 256


class Constants(NamedTuple):
    """The numbers that a program may keep to itself, apart from those that only scale a term."""

    log_shininess: float = 0.0  # of its ratio to the material's
    constant: float | None = None  # these are in place of the lights' own
    linear: float | None = None
    quadratic: float | None = None
    spot_exponent: float | None = None
    outer_cutoff: float | None = None
    inner_share: float | None = None  # the inner cutoff over the outer
    light_x: float | None = None  # a position, or the way toward the light, in the recipe's space
    light_y: float | None = None
    light_z: float | None = None


class Term(NamedTuple):
    """What the picture gains for each unit of a light's colour."""

    kind: str  # "emission", "ambient", "diffuse" or "specular"
    light: int | None
    colors: Array
    factor: str = ""  # of a light's ambient term: what dims it

    @property
    def key(self) -> tuple[str, int | None, str]:
        return self.kind, self.light, self.factor


def color_of(light: Light, kind: str) -> Array:
    """A program may take an ambient term from the light's one colour."""
    own = {
        "ambient": light.ambient if any(light.ambient) else None,
        "diffuse": light.diffuse,
        "specular": light.specular,
    }
    return np.multiply(own[kind] or light.color, light.intensity)


def _dot(a: Array, b: Array) -> Array:
    return np.add.reduce(a * b)


def _unit(vectors: Array) -> Array:
    return vectors / np.sqrt(_dot(vectors, vectors) + 1e-30)


def _times(matrices: Array, vectors: Array, w: float = 0) -> Array:
    turned = sum(matrices[:3, axis, None] * vectors[axis] for axis in range(3))
    return turned + matrices[:3, 3, None] if w else np.asarray(turned)


def _is_in_view(space: str, mixed: str, part: str) -> bool:
    """`mixed` names the parts that are in the other space."""
    return (space == "view") != (part in mixed)


class Equation:
    """For some pixels. A step's result is kept, as a search changes only a few steps at a time.

    `are_tied` says that the lights' strengths are known to be in the ratios of their colours.
    """

    def __init__(self, pixels: Pixels, lights: list[Light], are_tied: bool = False) -> None:
        self.pixels = pixels
        self.lights = lights
        self.are_tied = are_tied
        for step in (
            self._point,
            self._raw_normal,
            self._normal,
            self._to_light,
            self._to_eye,
            self._v,
            self._color,
            self.observed_radiance,
            self.ties,
        ):
            self._keep_results(step)

    def _keep_results(self, step: Callable[..., Any]) -> None:
        setattr(self, step.__name__, lru_cache(_KEPT_RESULTS)(step))

    def observed_radiance(self, gamma: str) -> tuple[Array, Array]:
        """And its tolerance."""
        radiance = display.decoded(self.pixels.observed, gamma)
        return radiance, display.decoded(self.pixels.observed + self.pixels.tolerance, gamma) - radiance

    def ties(self, keys: tuple[tuple[str, int | None, str], ...]) -> Array:
        """RGB x free strengths x terms: how much of each term a free strength gives."""
        free = list(dict.fromkeys((kind, factor) for kind, _, factor in keys))
        ties = np.zeros((3, len(free), len(keys)))
        for column, (kind, index, factor) in enumerate(keys):
            ties[:, free.index((kind, factor)), column] = (
                1 if index is None else color_of(self.lights[index], kind)
            )
        return ties

    def interpolated(self, values: Array) -> Array:
        """Over the last axis but one, which is left with a length of 1."""
        if values.shape[-2] == 1:
            return values
        return np.einsum("...cs,cs->...s", values, self.pixels.weights)[..., None, :]

    def _carried(self, values: Array, where: str) -> Array:
        """To where the lighting is done."""
        return values if where == "vertices" else self.interpolated(values)

    def _normalised(self, raw: Array, length: str, where: str) -> Array:
        at_vertices = _unit(raw) if length in ("unit twice", "unit at the vertices") else raw
        carried = self._carried(at_vertices, where)
        return _unit(carried) if length in ("unit", "unit twice") else carried

    def _point(self, position: str, in_view: bool) -> Array:
        pixels = self.pixels
        point = _times(pixels.model, pixels.positions, w=1) if position == "transformed" else pixels.positions
        return _times(pixels.view, point, w=1) if in_view else point

    def _raw_normal(self, way: str, in_view: bool) -> Array:
        pixels = self.pixels
        matrix = np.einsum("ijs,jks->iks", pixels.view, pixels.model) if in_view else pixels.model
        if way == "as it is":
            return pixels.normals
        if way in ("model matrix", "as a point"):
            return _times(matrix, pixels.normals, w=way == "as a point")
        inverse_transpose = np.linalg.inv(matrix[:3, :3].T).transpose(1, 2, 0)
        normal = _times(inverse_transpose, pixels.normals)
        if way == "of the triangle":
            a, b, c = self._point("transformed", in_view).swapaxes(0, 1)
            across = _unit(np.cross(b - a, c - a, axis=0))[:, None]
            return across * np.sign(_dot(across, self.interpolated(normal)))
        return normal + matrix[:3, 3, None] if way == "moved" else normal

    def _normal(self, way: str, in_view: bool, length: str, where: str) -> Array:
        return self._normalised(self._raw_normal(way, in_view), length, where)

    def _to_light(
        self, index: int, space: str, mixed: str, position: str, place: tuple[float | None, ...]
    ) -> tuple[Array, Array]:
        """The light's place, and the vector to it from each corner.

        A directional one has only that vector.
        """
        pixels = self.pixels
        is_directional = self.lights[index].type == "directional"
        source = (-pixels.light_directions[index] if is_directional else pixels.light_positions[index])[
            :, None
        ]
        if None not in place:
            source = np.broadcast_to(np.reshape(np.array(place), (3, 1, 1)), source.shape)
        elif _is_in_view(space, mixed, "source"):
            source = _times(pixels.view, source, w=not is_directional)
        if is_directional:
            return source, source
        return source, source - self._point(position, _is_in_view(space, mixed, "point"))

    def _to_eye(self, way: str, space: str, mixed: str, position: str) -> Array:
        view = self.pixels.view
        in_view = _is_in_view(space, mixed, "source")
        if way == "infinite":
            return np.reshape([0.0, 0.0, 1.0], (3, 1, 1)) if in_view else view[2, :3, None]
        eye = -np.einsum("jis,js->is", view[:3, :3], view[:3, 3])[:, None] * (not in_view)
        return (
            eye
            if way == "from the origin"
            else eye - self._point(position, _is_in_view(space, mixed, "point"))
        )

    def _v(self, way: str, space: str, mixed: str, position: str, length: str, where: str) -> Array:
        return self._normalised(self._to_eye(way, space, mixed, position), length, where)

    def _color(self, name: str, where: str) -> Array:
        colors = getattr(self.pixels, name)
        return self._carried(colors, where) if np.ptp(colors, axis=1).any() else colors[:, :1]

    def terms(self, recipe: Recipe, constants: Constants) -> list[Term]:
        pixels = self.pixels
        where = recipe.where
        n = self._normal(recipe.normal, recipe.space == "view", recipe.normal_length, where)
        raw_v = self._to_eye(recipe.view, recipe.space, recipe.view_space, recipe.position)
        v = self._v(recipe.view, recipe.space, recipe.view_space, recipe.position, recipe.view_length, where)
        ka = self._color("ambient", where)
        kd = self._color("diffuse", where)
        ks = {"ks": pixels.specular, "ks and kd": pixels.specular * kd, "kd": kd}[recipe.highlight_color]
        shininess = pixels.shininess * np.exp(constants.log_shininess)
        place = constants.light_x, constants.light_y, constants.light_z

        terms = [Term("ambient", None, ka)]
        if pixels.emission.any():
            terms.append(Term("emission", None, pixels.emission))
        for index, light in enumerate(self.lights):
            source, offset = self._to_light(index, recipe.space, recipe.light_space, recipe.position, place)
            raw_l = source if recipe.light == "from the origin" else offset
            raw_l = -raw_l if recipe.light_sign == "away" else raw_l
            l = self._normalised(raw_l, recipe.light_length, where)  # noqa: E741
            reach: Array | float = 1.0
            if light.type != "directional":
                reach = self._attenuation(light, offset, raw_l, recipe, constants)
                if np.ndim(reach):
                    terms.append(Term("ambient", index, ka * reach, "attenuation"))
            if light.type == "spot":
                cone_l = l if recipe.cone_vector == "L" else _unit(self._carried(offset, where))
                reach = reach * self._spot(index, cone_l, recipe, constants)
                terms.append(Term("ambient", index, ka * reach, "cone"))
            n_dot_l = _dot(n, l)
            diffuse = np.maximum(n_dot_l, 0) if recipe.diffuse == "clamped" else n_dot_l
            if recipe.highlight == "blinn, of raw vectors":
                cosine = _dot(n, _unit(self._carried(raw_l + raw_v, where)))
            else:
                cosine = _cosine(recipe.highlight, n, l, v, n_dot_l)
            terms.append(Term("diffuse", index, kd * (reach * diffuse)))
            terms.append(Term("specular", index, ks * _specular(cosine, n_dot_l, shininess, reach, recipe)))
        return terms

    def _attenuation(
        self, light: Light, offset: Array, raw_l: Array, recipe: Recipe, constants: Constants
    ) -> Array | float:
        fitted = constants.constant, constants.linear, constants.quadratic
        a, b, c = (
            own if value is None else value for own, value in zip(light.attenuation, fitted, strict=True)
        )
        if recipe.distance == "of the unit L" or not (b or c):
            return 1 / (a + b + c or 1)
        if recipe.distance == "interpolated":
            d = self._carried(np.sqrt(_dot(offset, offset)), recipe.where)
        else:
            carried = self._carried(raw_l if recipe.distance == "of the raw L" else offset, recipe.where)
            d = np.sqrt(_dot(carried, carried))
        att = 1 / (a + b * d + c * d**2)
        return np.minimum(att, 1) if light.clamp_attenuation else att

    def _spot(self, index: int, l: Array, recipe: Recipe, constants: Constants) -> Array:  # noqa: E741
        pixels = self.pixels
        axis = pixels.light_directions[index][:, None]
        mixed = recipe.light_space
        if _is_in_view(recipe.space, mixed, "source") != ("axis" in mixed):
            axis = _times(pixels.view, axis)
        cosine = _dot(l, axis) if recipe.cone == "axis reversed" else -_dot(l, axis)
        outer, inner = pixels.cutoffs[index]
        if constants.outer_cutoff is not None:
            outer = np.full_like(outer, constants.outer_cutoff)
        if constants.inner_share is not None:
            inner = outer * constants.inner_share
        exponent = self.lights[index].exponent if constants.spot_exponent is None else constants.spot_exponent
        inside = _inside_cone(cosine, np.array([outer, inner]), recipe)
        return inside * cosine.clip(0, 1) ** exponent if exponent else inside


def _inside_cone(cosine: Array, degrees: Array, recipe: Recipe) -> Array:
    """From 0 to 1. `degrees` has the outer cutoff and the inner."""
    cone = recipe.cone
    if cone in ("right", "axis reversed", "outside"):
        cone = "radians below radians" if "angle" in recipe.rim else "cosine above cosine"
    measure, side, threshold = cone.split()
    if measure == "cosine":
        measured = cosine
    else:
        measured = np.arccos(cosine.clip(-1, 1)) * (180 / np.pi if measure == "degrees" else 1)
    radians = np.radians(degrees)
    outer, inner = {"cosine": np.cos(radians), "radians": radians, "degrees": degrees}[threshold]
    inside = ((measured > outer) == (side == "above")).astype(float)
    if recipe.rim != "hard":
        width = inner - outer
        ramp = np.where(width == 0, inside, ((measured - outer) / (width + 1e-30)).clip(0, 1))
        inside = ramp if "linear" in recipe.rim else ramp * ramp * (3 - 2 * ramp)
    return 1 - inside if recipe.cone == "outside" else inside


def _cosine(highlight: str, n: Array, l: Array, v: Array, n_dot_l: Array) -> Array:  # noqa: E741
    """R.V or N.H."""
    if highlight.startswith("phong"):
        r = 2 * n_dot_l * n - l
        r = _unit(r) if highlight == "phong, R made unit" else r
        return -_dot(r, v) if highlight == "phong, reversed" else _dot(r, v)
    h = l - v if highlight == "blinn, V reversed" else l + v
    if highlight == "blinn, summed":
        return _dot(n, h)
    return _dot(n, h / 2 if highlight == "blinn, halved" else _unit(h))


def _specular(cosine: Array, n_dot_l: Array, shininess: Array, reach: Array | float, recipe: Recipe) -> Array:
    power = np.minimum(np.abs(cosine) ** shininess, _MAX_POWER)
    negative = recipe.negative_cosine
    if negative != "mirrored":
        power = np.where(cosine >= 0, power, 0 if negative == "clamped" else np.nan)
    if recipe.dark_side != "highlight":
        reach = reach * (np.maximum(n_dot_l, 0) if recipe.dark_side == "faded" else n_dot_l > 0)
    # A product with 0 keeps a NaN, where an `if` drops it.
    return np.where(reach, power * reach, 0) if negative == "undefined" else power * reach
