"""What each id means: for a mistake, what is wrong, how it shows, and what is right."""

from typing import NamedTuple


class Mistake(NamedTuple):
    cause: str
    symptom: str
    cure: str

    @property
    def message(self) -> str:
        return f"{self.cause}, so {self.symptom}.\nRight: {self.cure}."


_NORMAL = "N = normalize(transpose(inverse(mat3(model))) * normal)"
_LIGHT = "L = normalize(lightPosition - P)"
_VIEW = "V = normalize(eyePosition - P)"
_HALF = "H = normalize(L + V), with L and V of length 1"
_CONE = "lit where dot(-L, spotDirection) > cos(radians(cutoff))"
_GAMMA = "pow(color, vec3(1.0 / 2.2)), once, or an sRGB framebuffer in its place"

MISTAKES = {
    "normal-not-transformed": Mistake(
        "The mesh's normal is used as it is", "the lighting turns with the model", _NORMAL
    ),
    "normal-matrix": Mistake(
        "The normal is multiplied by the model matrix, and not by its inverse transpose",
        "the lighting is skewed on a model that is scaled unevenly",
        _NORMAL,
    ),
    "normal-translated": Mistake(
        "The normal is transformed as a point, with w = 1",
        "the lit side shifts with the model's place",
        _NORMAL,
    ),
    "normal-not-unit": Mistake(
        "The normal is not normalised where it is used",
        "the highlight is dim and uneven, or blown out",
        "N = normalize(normal), after the matrix and again after interpolation",
    ),
    "position-not-transformed": Mistake(
        "The mesh's position is used as it is",
        "the light and the highlight stay behind when the model moves",
        "P = vec3(model * vec4(position, 1.0))",
    ),
    "mixed-spaces": Mistake(
        "Some vectors are in view space and some in world space",
        "the lighting looks plausible, but changes wrongly as the camera moves",
        "N, P, the light and the eye all in one space; in view space the eye is at (0, 0, 0)",
    ),
    "light-reversed": Mistake(
        "L points from the light to the surface",
        "the wrong side is lit",
        f"{_LIGHT}, or L = -normalize(direction) for the way that a directional light travels",
    ),
    "light-position-as-direction": Mistake(
        "The light's position is used as its direction", "the lighting is right only near the origin", _LIGHT
    ),
    "light-not-unit": Mistake("L is not normalised", "there is a hard white patch", _LIGHT),
    "view-not-unit": Mistake(
        "V is not normalised", "the highlight is a hard white patch, or displaced", _VIEW
    ),
    "view-reversed": Mistake("V points from the eye to the surface", "the highlight is at the rim", _VIEW),
    "eye-position-as-direction": Mistake(
        "The eye's position is used as V", "the highlight is displaced, away from the origin", _VIEW
    ),
    "reflection-reversed": Mistake(
        "R has the wrong sign, or V has beside it",
        "the highlight is on the dark side, or missing",
        "R = reflect(-L, N) = 2 dot(N, L) N - L, with L toward the light and V toward the eye",
    ),
    "half-vector-not-unit": Mistake(
        "H is not normalised, as in (L + V) / 2", "the highlight fades as L and V part", _HALF
    ),
    "half-vector-of-raw-vectors": Mistake(
        "L and V are added before they are normalised", "the highlight leans toward the longer one", _HALF
    ),
    "diffuse-not-clamped": Mistake(
        "dot(N, L) is used where it is negative",
        "the dark side is blacker than the ambient light",
        "diffuse = max(dot(N, L), 0.0)",
    ),
    "specular-not-clamped": Mistake(
        "A negative cosine is raised to a power, which GLSL leaves undefined",
        "there is a black band on one driver, and a false highlight on another",
        "pow(max(cosine, 0.0), shininess)",
    ),
    "distance-of-unit-vector": Mistake(
        "The attenuation's distance is always 1, as that of the normalised L is",
        "the light does not fall off",
        "d = length(lightPosition - P), before normalising",
    ),
    "spot-reversed": Mistake(
        "The test of the spot's cone has the wrong sign", "the spot shines backward, or leaves a hole", _CONE
    ),
    "spot-angle-for-cosine": Mistake(
        "An angle is compared with a cosine", "the spot is missing, or has the wrong size", _CONE
    ),
    "gamma-twice": Mistake("Gamma correction is applied twice", "the picture is washed out", _GAMMA),
    "gamma-inverted": Mistake(
        "The colour is raised to the power 2.2, and not to 1 / 2.2", "the picture is too dark", _GAMMA
    ),
    "overflow-wraps": Mistake(
        "A sum above 255 is stored in a byte",
        "the brightest part has a patch of false colour",
        "clamp(color, 0.0, 1.0), before it is multiplied by 255",
    ),
    "channels-swapped": Mistake(
        "Red and blue are swapped", "every colour is wrong", "bytes in the order R, G, B; OpenCV's is B, G, R"
    ),
    "picture-flipped": Mistake(
        "The picture is flipped",
        "it shows the scene upside down or mirrored",
        "x to the right, and the top row first in a file; glReadPixels gives the bottom row first",
    ),
    "other-size": Mistake(
        "The projection is for a picture of another size",
        "the models are stretched",
        "aspect = width / height of the picture that is saved, with no cropping",
    ),
    "other-camera": Mistake(
        "The outlines are those of another camera, model matrix or size",
        "the lighting cannot be compared",
        "gl_Position = projection * view * model * vec4(position, 1.0), with the scene's own numbers",
    ),
}
CONVENTIONS = {
    "phong": "The highlight is Phong's: pow(max(dot(R, V), 0), n).",
    "blinn": "The highlight is Blinn's: pow(max(dot(N, H), 0), n).",
    "no-specular": "There is no highlight, as on a matte surface.",
    "gouraud": "The lighting is done at the vertices, and the colours are interpolated.",
    "flat": "Each triangle is lit with its own normal.",
    "infinite-eye": "V is the same at every point, as in OpenGL 1.x.",
    "gamma": "The output is gamma corrected.",
    "no-gamma": "There is no gamma correction, as with gamma_correction = false.",
    "tone-mapping": "The output goes through Reinhard's curve, c / (1 + c), and is then gamma corrected.",
    "tinted-highlight": "The highlight takes the surface's colour, as a metal's does.",
    "highlight-on-dark-side": "With no test for dot(N, L) > 0, the highlight can show on the dark side.",
    "highlight-fades": "The highlight is multiplied by dot(N, L), as in a BRDF.",
    "ambient-per-light": "The ambient term is added once for each light.",
}
