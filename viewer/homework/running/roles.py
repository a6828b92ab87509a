"""What a variable can stand for, and the names that courses and tutorials give each."""

import re
from typing import NamedTuple

_MATRIX = ("mat4", "mat3")
_VECTOR = ("vec3", "vec4")
_COLOR = ("vec3", "vec4", "sampler2D")
_NUMBER = ("float", "int")

# Each role's types. Where a variable's name says nothing, the first role that is missing is suggested.
ATTRIBUTE_ROLES = {"position": _VECTOR, "normal": _VECTOR, "material.diffuse": _VECTOR}
UNIFORM_ROLES: dict[str, tuple[str, ...]] = {
    "model": _MATRIX,
    "view": _MATRIX,
    "projection": _MATRIX,
    "model-view": _MATRIX,
    "view-projection": _MATRIX,
    "model-view-projection": _MATRIX,
    "inverse-view": _MATRIX,
    "normal-matrix": _MATRIX,
    "light.position": _VECTOR,
    "eye": _VECTOR,
    "material.diffuse": _COLOR,
    "light.color": _VECTOR,
    "material.shininess": _NUMBER,
    "material.specular": (*_COLOR, "float"),
    "material.ambient": (*_COLOR, "float"),
    "ambient": (*_VECTOR, "float"),
    "light.direction": _VECTOR,
    "light.toward": _VECTOR,
    "light.ambient": (*_VECTOR, "float"),
    "light.diffuse": (*_VECTOR, "float"),
    "light.specular": (*_VECTOR, "float"),
    "light.intensity": ("float",),
    "light.attenuation": _VECTOR,
    "light.constant": ("float",),
    "light.linear": ("float",),
    "light.quadratic": ("float",),
    "light.cutoff": ("float",),
    "light.inner-cutoff": ("float",),
    "light.exponent": _NUMBER,
    "light.type": ("int",),
    "light-count": _NUMBER,
}

_LIGHT = r"(light|lamp|\bsun|spot|\bl\b)"
_PLACE = r"(pos|\bloc|origin|coord|center|centre)"

# The first pattern that a name's words match decides. A number stands for itself.
_ATTRIBUTE_NAMES = (
    (r"bitangent|binormal", "0,1,0"),
    (r"tangent", "1,0,0,1"),
    (r"norm|nrm|\bnor\b|^v?n$", "normal"),
    (r"uv|(?<!ver)tex|^st$|^v?tc?$", "0.5,0.5"),
    (r"\bcol|colou?r|^v?c$", "material.diffuse"),
    (r"pos|vert|vtx|coord|point|^v?[pv]$", "position"),
)
_VECTOR_NAMES = (
    (r"atten|falloff|\batt\b", "light.attenuation"),
    (r"emiss|\bke\b", "0"),
    (r"^ambient ?(light|intens)|(global|scene|world) ?ambient|^i ?a$|^i amb", "ambient"),
    (rf"{_LIGHT}.*\bamb|light ?amb|\bla\b", "light.ambient"),
    (rf"{_LIGHT}.*diff|diff.*(light|intens)|\b[li] ?d\b", "light.diffuse"),
    (rf"{_LIGHT}.*spec|spec.*(light|intens)|\b[li] ?s\b", "light.specular"),
    (rf"{_LIGHT}.*(col|intens|radiance|power|rgb|\bl$)|colou?r.*light|^i$", "light.color"),
    (rf"^(?!.*{_LIGHT})(.*(view|cam|eye|observer).*{_PLACE}|.*{_PLACE}.*(view|cam|eye))", "eye"),
    (r"^(world )?(eye|camera|cam|viewer|view ?point)( (world|ws|w))?$", "eye"),
    (r"\bto ?(light|sun)|toward|reverse.*dir", "light.toward"),
    (rf"{_LIGHT}.*{_PLACE}|{_PLACE}.*{_LIGHT}|^lp$", "light.position"),
    (rf"{_LIGHT}.*(dir|axis|vec)|^(dir|sun)|cone dir|^l$", "light.direction"),
    (r"amb|\bk ?a\b", "material.ambient"),
    (r"spec|\bk ?s\b", "material.specular"),
    (r"diff|\bk ?d\b|albedo|\bcol|colou?r|\btint", "material.diffuse"),
    (r"light|lamp", "light.position"),
)
_FLOAT_NAMES = (
    (r"inner", "light.inner-cutoff"),
    (r"outer|cut ?off|\bcone|(spot|light).*(angle|cos)|\blimit", "light.cutoff"),
    (r"spot.*(exp|power|falloff)|light.*exp", "light.exponent"),
    (
        r"shin|gloss|(spec|phong).*(exp|pow|hard)|exponent|^(material |mat )?(n|ns|p|exp|power)$",
        "material.shininess",
    ),
    (r"quad|\bk ?q\b|att\w* (c|2|exp)$", "light.quadratic"),
    (r"linear|\blin\b|\bk ?l\b|att\w* (b|1)$", "light.linear"),
    (r"const|\bk ?c\b|att\w* (a|0)$", "light.constant"),
    (r"amb|\b[ki] ?a\b", "material.ambient"),
    (r"spec|\b[ki] ?s\b", "material.specular"),
    (r"diff|\b[ki] ?d\b", "1"),
    (r"intens|bright|power|strength", "light.intensity"),
    (r"range|radius", "10000"),
    (r"gamma", "2.2"),
    (r"alpha|opacity|exposure", "1"),
    (r"time", "0"),
)
_WHOLE_NAMES = (
    (r"(num|count|\bnr?\b|\bnb\b|active).*lights|lights?.*(num|count)|num.*light", "light-count"),
    (r"shin|exponent|spec.*(exp|pow)", "material.shininess"),
    (r"light.*(type|kind)", "light.type"),
    (r"light.*(enabled|active|\bon\b)", "1"),
)
_SAMPLER_NAMES = (
    (r"norm|bump", "0.5,0.5,1"),
    (r"emiss", "0"),
    (r"shadow|depth|occlusion|\bao\b", "1"),
    (r"spec", "material.specular"),
    (r"", "material.diffuse"),
)
_NAMES = {
    "vec3": _VECTOR_NAMES,
    "vec4": _VECTOR_NAMES,
    "float": _FLOAT_NAMES,
    "int": _WHOLE_NAMES,
    "bool": _WHOLE_NAMES[-1:],
    "sampler2D": _SAMPLER_NAMES,
}
_PREFIXES = {"u", "a", "g", "in", "uni", "uniform", "attr", "attrib", "ubo"}

# A matrix is known by the spaces that it leads from and to.
_SPACES = ("model|object|obj|local", "world", "view|camera|cam|eye", "clip|proj|projection|ndc|screen")
_MATRICES = {
    (0, 1): "model",
    (1, 2): "view",
    (2, 3): "projection",
    (0, 2): "model-view",
    (1, 3): "view-projection",
    (0, 3): "model-view-projection",
    (2, 1): "inverse-view",
}
_FACTORS = ("model|world|object", "view|cam|look ?at|eye", "proj|persp|clip")


class Variable(NamedTuple):
    """An attribute or a uniform. Each element of an array is one."""

    name: str
    type: str  # as GLSL calls it, or "" if it is of no use in the lighting equation
    is_attribute: bool
    is_initialised: bool = False


def words_of(name: str) -> str:
    """ "u_pointLights[2].cutOff" gives "point lights 2 cut off"."""
    words = [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)]
    return " ".join(words[1:] if len(words) > 1 and words[0] in _PREFIXES else words)


def role_by_name(variable: Variable) -> str | None:
    words = words_of(variable.name)
    if variable.type in _MATRIX and not variable.is_attribute:
        return _matrix_role(words, variable.type)
    if "." in variable.name and re.search(_LIGHT, words):
        words = re.sub(r"^dir(ectional)? ?", "", words)  # or all of a dirLight would be directions
    patterns = _ATTRIBUTE_NAMES if variable.is_attribute else _NAMES.get(variable.type, ())
    role = next((role for pattern, role in patterns if re.search(pattern, words)), None)
    is_lights_own = re.match(r"[^.]*light[^.]*\.", variable.name, re.IGNORECASE)
    if is_lights_own and role in ("material.ambient", "material.specular"):
        return role.replace("material", "light")
    return role


def _matrix_role(words: str, glsl_type: str) -> str | None:
    if re.search(r"light|shadow|(?<!ver)tex|bone|joint", words):
        return None
    if re.search(r"norm|inv.*transp|transp.*inv|\bit\b|^n ?(m|mat|matrix)?$", words):
        return "normal-matrix"
    if "inv" in words:
        return "inverse-view" if re.fullmatch(r"(?!.*(model|proj)).*(view|cam).*", words) else None
    for (start, end), role in _MATRICES.items():
        source = _SPACES[start]
        goal = _SPACES[end]
        if re.search(rf"({source}) ?(to|2) ?({goal})|({goal}) ?from ?({source})", words):
            return role
    factors = {number for number, pattern in enumerate(_FACTORS) if re.search(pattern, words)}
    if not factors and (initials := re.search(r"\b([mwvp]{1,3})(mat|matrix)?\b", words)):
        factors = {"mvp".index(letter) for letter in initials[1].replace("w", "m")}
    if factors:
        return _MATRICES[min(factors), max(factors) + 1]
    if re.search(r"^(transform\w*|trans|matrix|mat)( matrix| mat)?$", words):
        return "model" if glsl_type == "mat4" else "normal-matrix"
    return None
