"""A namespace for a user's GLSL, which has none of its own: every name in it gets a prefix."""

import re
from collections.abc import Collection

PREFIX = "user_"

# GLSL 3.30's keywords, types, built-in functions and predefined names.
_LANGUAGE = re.compile(
    r"""const|uniform|layout|centroid|flat|smooth|noperspective|invariant|in|out|inout|struct|precision
    |(low|medium|high)p|break|continue|do|for|while|switch|case|default|if|else|discard|return|true|false
    |void|bool|u?int|float|[biu]?vec[234]|mat[234](x[234])?|[iu]?sampler([123]D|Cube|Buffer)\w*
    |radians|degrees|a?(sin|cos|tan)h?|pow|(exp|log)2?|(inverse)?sqrt|abs|sign|floor|trunc|round(Even)?|ceil
    |fract|modf?|min|max|clamp|mix|(smooth)?step|is(nan|inf)|floatBitsTo(Int|Uint)|u?intBitsToFloat
    |length|distance|dot|cross|normalize|faceforward|reflect|refract|matrixCompMult|outerProduct|transpose
    |determinant|inverse|(less|greater)Than(Equal)?|equal|notEqual|any|all|not|dFd[xy]|fwidth|noise[1-4]
    |texelFetch(Offset)?|texture(Size|(Proj)?(Lod|Grad)?(Offset)?)|defined|gl_\w+|GL_\w+|__\w+__""",
    re.VERBOSE,
)
_SWIZZLE = re.compile(r"[xyzw]{1,4}|[rgba]{1,4}|[stpq]{1,4}")
_COMMENT = re.compile(r"//.*|/\*[\s\S]*?\*/")
_TOKEN = re.compile(
    r"""\#[ \t]*(?:pragma|extension|error).*|\#[ \t]*\w+  # directives
    |\.?\d(?:[eE][-+]|[\w.])*                             # numbers
    |(?P<dot>\.\s*)?(?P<name>[A-Za-z_]\w*)(?P<call>\s*\()?
    |\}""",
    re.VERBOSE,
)

Signature = tuple[str, tuple[str, ...] | None]  # a name, and for a function its parameters' types


def without_comments(text: str) -> str:
    """Every line keeps its number."""
    return _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)


def prefixed_name(name: str) -> str:
    return (PREFIX + name).replace("__", "_0_")  # GLSL reserves names with two underscores


def prefixed(text: str, variables: Collection[str]) -> str:
    """`text` has no comments. Its `variables` are renamed even if GLSL has a word of that name."""
    is_in_struct = False

    def renamed(token: re.Match[str]) -> str:
        nonlocal is_in_struct
        name = token["name"]
        is_field = is_in_struct or bool(token["dot"])
        is_in_struct = name == "struct" or (is_in_struct and token[0] != "}")
        if not name or (is_field and _SWIZZLE.fullmatch(name)):
            return token[0]
        if _LANGUAGE.fullmatch(name) and (token["call"] or name not in variables):
            return token[0]
        return (token["dot"] or "") + prefixed_name(name) + (token["call"] or "")

    return _TOKEN.sub(renamed, text)


def unprefixed(message: str) -> str:
    """A compiler's message, in the user's own names."""
    return re.sub(rf"\b{PREFIX}", "", message)


def global_declarations(text: str) -> set[Signature]:
    """The variables, macros, structs and functions that comment-free GLSL declares at its top level."""
    declared: set[Signature] = {(name, None) for name in re.findall(r"(?:#\s*define|\bstruct)\s+(\w+)", text)}
    text = re.sub(r"#.*", "", text)
    count = 1
    while count:
        text, count = re.subn(r"\{[^{}]*\}", ";", text)
    for name, parameters in re.findall(r"\w\s+(\w+)\s*\(([^()]*)\)\s*;", text):
        declared.add((name, tuple(re.findall(r"(\w+)\s+\w+\s*(?:,|$)", parameters))))
    text = re.sub(r"\([^()]*\)", "()", text)
    return declared | {(name, None) for name in re.findall(r"(?:\w\s+|,\s*)(\w+)\s*(?=[=;,\[])", text)}
