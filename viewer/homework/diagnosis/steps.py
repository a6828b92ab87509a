"""The steps of a lighting shader, and the ways to write each.

A way has the id of the mistake or the convention that it is, or None if it is neither. The first is the one
of docs/lighting.md. equation.py has what each computes, and findings.py what each id means.
"""

from typing import NamedTuple

from viewer.homework.diagnosis.findings import MISTAKES


class Recipe(NamedTuple):
    """One way for each step."""

    space: str = "world"  # that of N
    position: str = "transformed"
    normal: str = "inverse transpose"
    light: str = "from the point"
    light_sign: str = "toward"
    light_space: str = "same"

    where: str = "pixels"
    normal_length: str = "unit"
    light_length: str = "unit"
    diffuse: str = "clamped"
    distance: str = "to the light"

    cone: str = "right"
    rim: str = "smoothstep"
    cone_vector: str = "L"

    highlight: str = "phong"
    view: str = "from the point"
    view_space: str = "same"
    view_length: str = "unit"

    negative_cosine: str = "clamped"
    dark_side: str = "no highlight"
    highlight_color: str = "ks"

    gamma: str = "none"
    gamma_where: str = "pixels"
    overflow: str = "clamped"

    @property
    def ids(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (WAYS[step][way] for step, way in self._asdict().items()))))

    @property
    def mistakes(self) -> list[str]:
        return list(dict.fromkeys(WAYS[step][way] or "" for step, way in self.wrong_ways.items()))

    @property
    def wrong_ways(self) -> dict[str, str]:
        """By their steps. Several may have one id."""
        return dict(filter(_WRONG_WAYS.__contains__, zip(self._fields, self, strict=True)))

    @property
    def depends_on_space(self) -> bool:
        """Right lighting is the same in both, and so are most mistakes."""
        return any(
            step in ("light", "light_space", "view_space") for step in self.wrong_ways
        ) or self.normal in (
            "as it is",
            "as a point",
            "moved",
        )

    @property
    def is_distinct(self) -> bool:
        """Whether it differs from every simpler recipe, as far as can be told without drawing."""
        lengths = self.normal_length, self.light_length, self.view_length
        has_eye_at_origin = (self.space == "view") != ("source" in self.view_space)
        return not (
            (self.where == "vertices" and "unit at the vertices" in lengths)
            or (self.view == "from the origin" and has_eye_at_origin)
        )

    def corrected(self, only: str | None = None) -> "Recipe":
        """With its conventions, and without its mistakes, or without that one."""
        steps = (step for step, way in self.wrong_ways.items() if only in (None, WAYS[step][way]))
        return self._replace(
            **{step: _CORRECTIONS.get(getattr(self, step)) or next(iter(WAYS[step])) for step in steps}
        )


def _lengths(mistake: str) -> dict[str, str | None]:
    """A vector may be normalised at the vertices, after interpolation, or both."""
    return {"unit": None, "unit twice": None, "unit at the vertices": mistake, "raw": mistake}


def _spaces(*parts: str) -> dict[str, str | None]:
    """Each part is what is in the other space."""
    return {"same": None} | dict.fromkeys(parts, "mixed-spaces")


WAYS: dict[str, dict[str, str | None]] = {
    "space": {"world": None, "view": None},
    "position": {"transformed": None, "as it is": "position-not-transformed"},
    "normal": {
        "inverse transpose": None,
        "of the triangle": "flat",
        "as it is": "normal-not-transformed",
        "model matrix": "normal-matrix",
        "as a point": "normal-translated",
        "moved": "normal-translated",
    },
    "light": {"from the point": None, "from the origin": "light-position-as-direction"},
    "light_sign": {"toward": None, "away": "light-reversed"},
    "light_space": _spaces("point", "source", "point and source", "axis", "source without its axis"),
    "where": {"pixels": None, "vertices": "gouraud"},
    "normal_length": _lengths("normal-not-unit"),
    "light_length": _lengths("light-not-unit"),
    "diffuse": {"clamped": None, "negative": "diffuse-not-clamped"},
    "distance": {
        "to the light": None,
        "interpolated": None,
        "of the raw L": None,
        "of the unit L": "distance-of-unit-vector",
    },
    "cone": {
        "right": None,
        "axis reversed": "spot-reversed",
        "outside": "spot-reversed",
        "cosine above radians": "spot-angle-for-cosine",
        "cosine above degrees": "spot-angle-for-cosine",
        "radians below cosine": "spot-angle-for-cosine",
        "radians above cosine": "spot-angle-for-cosine",
        "degrees below cosine": "spot-angle-for-cosine",
    },
    "rim": dict.fromkeys(["smoothstep", "linear", "hard", "smoothstep in angle", "linear in angle"]),
    "cone_vector": {"L": None, "its own": None},
    "highlight": {
        "phong": "phong",
        "phong, R made unit": "phong",
        "phong, reversed": "reflection-reversed",
        "blinn": "blinn",
        "blinn, V reversed": "view-reversed",
        "blinn, halved": "half-vector-not-unit",
        "blinn, summed": "half-vector-not-unit",
        "blinn, of raw vectors": "half-vector-of-raw-vectors",
    },
    "view": {
        "from the point": None,
        "infinite": "infinite-eye",
        "from the origin": "eye-position-as-direction",
    },
    "view_space": _spaces("point", "source", "point and source"),
    "view_length": _lengths("view-not-unit"),
    "negative_cosine": {
        "clamped": None,
        "mirrored": "specular-not-clamped",
        "undefined": "specular-not-clamped",
        "undefined, even unlit": "specular-not-clamped",
    },
    "dark_side": {"no highlight": None, "highlight": "highlight-on-dark-side", "faded": "highlight-fades"},
    "highlight_color": dict.fromkeys(["ks", "ks and kd", "kd"]),
    "gamma": {
        "none": "no-gamma",
        "2.2": "gamma",
        "sRGB": "gamma",
        "2": "gamma",
        "2.4": "gamma",
        "Reinhard, 2.2": "tone-mapping",
        "2.2, 2.2": "gamma-twice",
        "sRGB, sRGB": "gamma-twice",
        "2.2, sRGB": "gamma-twice",
        "inverse": "gamma-inverted",
    },
    "gamma_where": {"pixels": None, "vertices": None},
    "overflow": {"clamped": None, "byte wraps": "overflow-wraps", "fraction wraps": "overflow-wraps"},
}
_WRONG_WAYS = {(step, way) for step, ways in WAYS.items() for way, id in ways.items() if id in MISTAKES}
_CORRECTIONS = {
    "blinn, V reversed": "blinn",
    "blinn, halved": "blinn",
    "blinn, summed": "blinn",
    "blinn, of raw vectors": "blinn",
    "2.2, 2.2": "2.2",
    "sRGB, sRGB": "sRGB",
    "2.2, sRGB": "sRGB",
    "inverse": "2.2",
}

# The conventions that change a picture most.
ROUGH_WAYS = {
    "where": ("pixels", "vertices"),
    "rim": ("linear", "hard"),
    "cone_vector": ("L", "its own"),
    "highlight": ("phong", "blinn"),
    "dark_side": ("no highlight", "highlight"),
    "gamma": ("none", "2.2"),
}

# A mistake in such a step looks quite different under another of these conventions.
DEPENDS_ON = {
    "light_sign": ("cone_vector",),
    "light": ("cone_vector",),
    "light_length": ("cone_vector",),
    "view": ("highlight",),
    "view_space": ("highlight",),
    "view_length": ("highlight",),
    "negative_cosine": ("highlight", "dark_side"),
    "overflow": ("gamma",),
}

# Steps whose mistakes hide one another, so that mending one alone brings the picture no nearer.
GROUPS = (
    ("position", "normal", "light", "light_sign", "light_space"),
    ("light_sign", "cone"),
    ("normal_length", "light_length", "diffuse", "distance"),
    ("highlight", "view", "view_space", "view_length"),
)
