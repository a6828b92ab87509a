"""Students' programs in several styles, and each mistake as a change to their text.

A program is a dictionary: its two stages, and for each id the replacements that make it so.
"""

from viewer.base import resources
from viewer.files.loading import render_list_of
from viewer.homework.handout import handout_scene
from viewer.homework.running.handover import Handover
from viewer.homework.running.runner import Runner
from viewer.homework.running.sources import read_shaders
from viewer.homework.shot import shot_of

VERTEX_OF_TUTORIAL = """#version 330 core
layout (location = 0) in vec3 aPos;
layout (location = 1) in vec3 aNormal;
out vec3 FragPos;
out vec3 Normal;
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
void main() {
    FragPos = vec3(model * vec4(aPos, 1.0));
    Normal = mat3(transpose(inverse(model))) * aNormal;
    gl_Position = projection * view * model * vec4(aPos, 1.0);
}
"""
_OF_THE_VERTEX = {
    "normal-not-transformed": [("mat3(transpose(inverse(model))) * aNormal", "aNormal")],
    "normal-matrix": [("mat3(transpose(inverse(model)))", "mat3(model)")],
    "normal-translated": [("mat3(transpose(inverse(model))) * aNormal", "vec3(model * vec4(aNormal, 1.0))")],
    "position-not-transformed": [("vec3(model * vec4(aPos, 1.0));", "aPos;")],
}

# World space, one light, and constants of its own.
TUTORIAL = {
    "vertex": VERTEX_OF_TUTORIAL,
    "fragment": """#version 330 core
out vec4 FragColor;
in vec3 Normal;
in vec3 FragPos;
uniform vec3 lightPos;
uniform vec3 viewPos;
uniform vec3 lightColor;
uniform vec3 objectColor;
void main() {
    vec3 n = normalize(Normal);
    vec3 l = normalize(lightPos - FragPos);
    vec3 v = normalize(viewPos - FragPos);
    float diff = max(dot(n, l), 0.0);
    float spec = pow(max(dot(v, reflect(-l, n)), 0.0), 32.0);
    vec3 result = (0.1 + diff + 0.5 * spec) * lightColor * objectColor;
    FragColor = vec4(result, 1.0);
}
""",
    "conventions": {"phong", "no-gamma", "tinted-highlight", "highlight-on-dark-side"},
    **_OF_THE_VERTEX,
    "normal-not-unit": [("normalize(Normal)", "Normal")],
    "mixed-spaces": [("Normal = mat3(", "Normal = mat3(view) * mat3(")],
    "light-reversed": [("lightPos - FragPos", "FragPos - lightPos")],
    "light-position-as-direction": [("lightPos - FragPos", "lightPos")],
    "light-not-unit": [("l = normalize(", "l = (")],
    "view-not-unit": [("v = normalize(", "v = (")],
    "eye-position-as-direction": [("viewPos - FragPos", "viewPos")],
    "reflection-reversed": [("reflect(-l", "reflect(l")],
    "half-vector-not-unit": [("dot(v, reflect(-l, n))", "dot(n, (l + v) / 2.0)")],
    "half-vector-of-raw-vectors": [("v, reflect(-l, n)", "n, normalize(lightPos + viewPos - 2.0 * FragPos)")],
    "view-reversed": [("v, reflect(-l, n)", "n, normalize(l - v)")],
    "diffuse-not-clamped": [("max(dot(n, l), 0.0)", "dot(n, l)")],
    "specular-not-clamped": [("pow(max(", "pow(("), (", 0.0), 32.0", "), 32.0")],
    "gamma-twice": [("vec4(result,", "vec4(pow(pow(result, vec3(1.0 / 2.2)), vec3(1.0 / 2.2)),")],
    "gamma-inverted": [("vec4(result,", "vec4(pow(result, vec3(2.2)),")],
    "overflow-wraps": [("vec4(result,", "vec4(vec3(uvec3(result * 255.0) & 255u) / 255.0,")],
    "channels-swapped": [("vec4(result,", "vec4(result.bgr,")],
    "other-camera": [("projection * view * model", "projection * model * view")],
    "blinn": [("v, reflect(-l, n)", "n, normalize(l + v)")],
    "no-specular": [(" + 0.5 * spec", "")],
    "gamma": [("vec4(result,", "vec4(pow(result, vec3(1.0 / 2.2)),")],
    "flat": [("normalize(Normal)", "normalize(cross(dFdx(FragPos), dFdy(FragPos)))")],
}

# View space, GLSL ES, structs, a spot light with attenuation, and sRGB's own curve.
WEB = {
    "vertex": """#version 300 es
in vec4 a_position;
in vec3 a_normal;
uniform mat4 u_modelViewMatrix, u_projectionMatrix;
out vec3 v_point, v_normal;
void main() {
    vec4 p = u_modelViewMatrix * a_position;
    v_point = p.xyz;
    v_normal = normalize(transpose(inverse(mat3(u_modelViewMatrix))) * a_normal);
    gl_Position = u_projectionMatrix * p;
}
""",
    "fragment": """#version 300 es
precision mediump float;
struct Spot { vec3 position, direction, color; float cutoffDegrees, linear, quadratic; int unused; };
struct Material { vec3 ka, kd, ks; float shininess; };
uniform Spot u_light;
uniform Material u_material;
uniform mat4 u_viewMatrix;
in vec3 v_point, v_normal;
out vec4 outColor;
vec3 encode(vec3 c) {
    return mix(12.92 * c, 1.055 * pow(max(c, 0.0), vec3(1.0 / 2.4)) - 0.055, step(0.0031308, c));
}
void main() {
    vec3 lamp = (u_viewMatrix * vec4(u_light.position, 1.0)).xyz;
    vec3 axis = normalize(mat3(u_viewMatrix) * u_light.direction);
    vec3 N = normalize(v_normal);
    vec3 toLamp = lamp - v_point;
    vec3 L = normalize(toLamp);
    vec3 V = normalize(-v_point);
    vec3 H = normalize(L + V);
    float d = length(lamp - v_point);
    float lambert = max(dot(N, L), 0.0);
    float shine = dot(N, L) > 0.0 ? pow(max(dot(N, H), 0.0), u_material.shininess) : 0.0;
    vec3 c = 0.2 * u_material.ka;
    if (dot(-normalize(L), axis) > cos(radians(u_light.cutoffDegrees)))
        c += u_light.color * (u_material.kd * lambert + u_material.ks * shine)
            / (1.0 + u_light.linear * d + u_light.quadratic * d * d);
    outColor = vec4(encode(c), 1.0);
}
""",
    "conventions": {"blinn", "gamma"},
    "normal-not-transformed": [("transpose(inverse(mat3(u_modelViewMatrix))) * ", "")],
    "normal-matrix": [("transpose(inverse(mat3(u_modelViewMatrix)))", "mat3(u_modelViewMatrix)")],
    "normal-translated": [
        (
            "transpose(inverse(mat3(u_modelViewMatrix))) * a_normal",
            "(u_modelViewMatrix * vec4(a_normal, 1)).xyz",
        )
    ],
    "normal-not-unit": [("normalize(v_normal)", "v_normal")],
    "mixed-spaces": [("(u_viewMatrix * vec4(u_light.position, 1.0)).xyz", "u_light.position")],
    "light-reversed": [("toLamp = lamp - v_point", "toLamp = v_point - lamp")],
    "light-position-as-direction": [
        ("toLamp = lamp - v_point", "toLamp = lamp"),
        ("-normalize(L)", "normalize(v_point - lamp)"),
    ],
    "light-not-unit": [("L = normalize(toLamp)", "L = toLamp")],
    "view-not-unit": [("normalize(-v_point)", "-v_point")],
    "reflection-reversed": [("dot(N, H)", "dot(-V, reflect(-L, N))")],
    "half-vector-not-unit": [("normalize(L + V)", "0.5 * (L + V)")],
    "half-vector-of-raw-vectors": [("normalize(L + V)", "normalize(toLamp - v_point)")],
    "diffuse-not-clamped": [("max(dot(N, L), 0.0)", "dot(N, L)")],
    "specular-not-clamped": [("max(dot(N, H), 0.0)", "dot(V, reflect(-L, N))")],
    "distance-of-unit-vector": [("length(lamp - v_point)", "length(L)")],
    "spot-reversed": [("-normalize(L)", "normalize(L)")],
    "spot-angle-for-cosine": [("cos(radians(u_light.cutoffDegrees))", "u_light.cutoffDegrees")],
    "gamma-twice": [("vec4(encode(c)", "vec4(encode(encode(c))")],
    "overflow-wraps": [("vec4(encode(c)", "vec4(fract(encode(c))")],
    "phong": [("dot(N, H)", "dot(V, reflect(-L, N))")],
    "no-specular": [(" + u_material.ks * shine", "")],
    "no-gamma": [("vec4(encode(c)", "vec4(c")],
    "tinted-highlight": [("u_material.ks * shine", "u_material.ks * u_material.kd * shine")],
    "highlight-on-dark-side": [("dot(N, L) > 0.0 ?", "true ?")],
}

# At the vertices, with an array of lights and its count.
GOURAUD = {
    "vertex": """#version 410
layout(location = 0) in vec3 vertexPosition;
layout(location = 1) in vec3 vertexNormal;
struct Light { vec3 pos; vec3 intensity; vec3 attenuation; };
uniform Light lights[4];
uniform int numLights;
uniform mat4 M, MVP;
uniform vec3 cameraPos, Ka, Kd, Ks;
out vec3 shade;
void main() {
    vec3 p = (M * vec4(vertexPosition, 1)).xyz;
    vec3 n = normalize(transpose(inverse(mat3(M))) * vertexNormal);
    vec3 e = normalize(cameraPos - p);
    shade = 0.3 * Ka;
    for (int i = 0; i < numLights; ++i) {
        vec3 s = normalize(lights[i].pos - p);
        float d = distance(lights[i].pos, p);
        float c = dot(reflect(-s, n), e);
        float glint = 0.0;
        if (dot(s, n) > 0.0) glint = pow(max(c, 0.0), 10.0);
        vec3 own = Kd * max(dot(s, n), 0.0) + Ks * glint;
        shade += lights[i].intensity * own / dot(lights[i].attenuation, vec3(1, d, d * d));
    }
    gl_Position = MVP * vec4(vertexPosition, 1);
}
""",
    "fragment": """#version 410
in vec3 shade;
layout(location = 0) out vec3 result;
void main() { result = shade; }
""",
    "conventions": {"phong", "gouraud", "no-gamma"},
    "normal-not-transformed": [("transpose(inverse(mat3(M))) * ", "")],
    "normal-matrix": [("transpose(inverse(mat3(M)))", "mat3(M)")],
    "normal-translated": [("transpose(inverse(mat3(M))) * vertexNormal", "(M * vec4(vertexNormal, 1)).xyz")],
    "normal-not-unit": [("n = normalize(", "n = (")],
    "mixed-spaces": [("cameraPos - p", "-p")],
    "light-reversed": [("normalize(lights[i].pos - p)", "normalize(p - lights[i].pos)")],
    "light-position-as-direction": [("normalize(lights[i].pos - p)", "normalize(lights[i].pos)")],
    "light-not-unit": [("s = normalize(", "s = (")],
    "view-not-unit": [("e = normalize(", "e = (")],
    "eye-position-as-direction": [("cameraPos - p", "cameraPos")],
    "reflection-reversed": [("reflect(-s", "reflect(s")],
    "half-vector-not-unit": [("reflect(-s, n), e", "n, s + e")],
    "half-vector-of-raw-vectors": [("reflect(-s, n), e", "n, normalize(lights[i].pos - p + cameraPos - p)")],
    "diffuse-not-clamped": [("max(dot(s, n), 0.0)", "dot(s, n)")],
    "specular-not-clamped": [("max(c, 0.0)", "abs(c)")],
    "distance-of-unit-vector": [("distance(lights[i].pos, p)", "length(s)")],
    "gamma-twice": [("result = shade", "result = pow(shade, vec3(1.0 / 2.2 / 2.2))")],
    "overflow-wraps": [("result = shade", "result = mod(floor(shade * 255.0 + 0.5), 256.0) / 255.0")],
    "blinn": [("reflect(-s, n), e", "n, normalize(s + e)")],
    "no-specular": [(" + Ks * glint", "")],
    "gamma": [("    gl_Position", "    shade = pow(shade, vec3(1.0 / 2.2));\n    gl_Position")],
    "tinted-highlight": [("Ks * glint", "Kd * glint")],
    "highlight-on-dark-side": [("if (dot(s, n) > 0.0) ", "")],
    "ambient-per-light": [("shade = 0.3 * Ka", "shade = vec3(0)"), ("shade += ", "shade += 0.3 * Ka + ")],
}

# A sun, two lamps and a torch with a soft rim; textures; and each light's own three colours.
MANY_LIGHTS = {
    "vertex": VERTEX_OF_TUTORIAL,
    "fragment": """#version 330 core
struct Material { sampler2D diffuse; sampler2D specular; float shininess; };
struct DirLight { vec3 direction, ambient, diffuse, specular; };
struct Lamp {
    vec3 position, direction, ambient, diffuse, specular;
    float constant, linear, quadratic, cutOff, outerCutOff;
};
struct PointLight { vec3 position, ambient, diffuse, specular; float constant, linear, quadratic; };
uniform Material material;
uniform DirLight dirLight;
uniform PointLight pointLights[2];
uniform Lamp spotLight;
uniform vec3 viewPos;
in vec3 Normal, FragPos;
out vec4 FragColor;
vec3 lit(vec3 l, vec3 ambient, vec3 diffuse, vec3 specular) {
    vec3 n = normalize(Normal);
    vec3 v = normalize(viewPos - FragPos);
    float spec = pow(max(dot(v, reflect(-l, n)), 0.0), material.shininess);
    vec3 kd = texture(material.diffuse, vec2(0.5)).rgb;
    return (ambient + diffuse * max(dot(n, l), 0.0)) * kd
        + specular * spec * texture(material.specular, vec2(0.5)).rgb;
}
void main() {
    vec3 sum = lit(normalize(-dirLight.direction), dirLight.ambient, dirLight.diffuse, dirLight.specular);
    for (int i = 0; i < 2; i++) {
        PointLight lamp = pointLights[i];
        float d = length(lamp.position - FragPos);
        sum += lit(normalize(lamp.position - FragPos), lamp.ambient, lamp.diffuse, lamp.specular)
            / (lamp.constant + lamp.linear * d + lamp.quadratic * d * d);
    }
    vec3 l = normalize(spotLight.position - FragPos);
    float theta = dot(l, normalize(-spotLight.direction));
    float cone = clamp((theta - spotLight.outerCutOff)
        / (spotLight.cutOff - spotLight.outerCutOff), 0.0, 1.0);
    sum += cone * lit(l, spotLight.ambient, spotLight.diffuse, spotLight.specular);
    FragColor = vec4(sum, 1.0);
}
""",
    "conventions": {"phong", "no-gamma", "highlight-on-dark-side", "ambient-per-light"},
    "normal-matrix": _OF_THE_VERTEX["normal-matrix"],
    "light-reversed": [("-dirLight.direction", "dirLight.direction")],
    "eye-position-as-direction": [("viewPos - FragPos", "viewPos")],
    "distance-of-unit-vector": [
        ("length(lamp.position - FragPos)", "length(normalize(lamp.position - FragPos))")
    ],
    "spot-reversed": [("-spotLight.direction", "spotLight.direction")],
    "spot-angle-for-cosine": [
        (
            "theta = dot(l, normalize(-spotLight.direction))",
            "theta = acos(dot(l, normalize(-spotLight.direction)))",
        )
    ],
}

# Old GLSL, the light given in view space, a normal matrix, and a fall-off of its own.
OLD = {
    "vertex": """attribute vec3 position, normal;
uniform mat4 modelViewMatrix, projectionMatrix;
uniform mat3 normalMatrix;
uniform vec3 lightPosition;
varying vec3 n, l, e;
void main() {
    vec4 p = modelViewMatrix * vec4(position, 1.0);
    n = normalMatrix * normal;
    l = lightPosition - p.xyz;
    e = normalize(-p.xyz);
    gl_Position = projectionMatrix * p;
}
""",
    "fragment": """precision highp float;
uniform vec3 spotDirection, lightColor;
uniform float coneAngle, spotExponent;
varying vec3 n, l, e;
const vec3 paint = vec3(0.1, 0.3, 0.8);
void main() {
    vec3 N = normalize(n), L = normalize(l), E = normalize(e);
    float along = dot(-L, normalize(spotDirection));
    float spot = acos(along) < coneAngle ? pow(along, spotExponent) : 0.0;
    vec3 sum = paint * max(dot(N, L), 0.0)
        + pow(max(dot(N, normalize(L + E)), 0.0), 90.0) * step(0.0, dot(N, L));
    gl_FragColor = vec4(0.05 * paint + spot * sum * lightColor
        / (1.0 + 0.22 * length(l) + 0.2 * dot(l, l)), 1.0);
}
""",
    "conventions": {"blinn", "no-gamma"},
    "spot-reversed": [("dot(-L,", "dot(L,")],
    "spot-angle-for-cosine": [("acos(along) < coneAngle", "along > coneAngle")],
    "normal-not-unit": [("N = normalize(n)", "N = n")],
    "half-vector-of-raw-vectors": [
        ("e = normalize(-p.xyz)", "e = -p.xyz"),
        ("normalize(L + E)", "normalize(l + e)"),
    ],
}

PROGRAMS = {"tutorial": TUTORIAL, "web": WEB, "gouraud": GOURAUD, "many lights": MANY_LIGHTS, "old": OLD}


def written(folder, program, *changes):
    """The paths of its two files. A change is an id, or a pair of texts."""
    texts = {stage: program[stage] for stage in ("vertex", "fragment")}
    for change in changes:
        for old, new in program[change] if isinstance(change, str) else [change]:
            (stage,) = (stage for stage, text in texts.items() if old in text)
            texts[stage] = texts[stage].replace(old, new, 1)
    paths = folder / "a.vert", folder / "a.frag"
    for path, text in zip(paths, texts.values(), strict=True):
        path.write_text(text, encoding="utf-8")
    return paths


# The handout's starter shaders, completed.
_HANDOUT = resources.ASSETS / "homework"
SOLUTION = {
    "vertex": (_HANDOUT / "lighting.vert")
    .read_text()
    .replace("Position = position", "Position = vec3(model * vec4(position, 1.0))")
    .replace("Normal = normal", "Normal = normalize(transpose(inverse(mat3(model))) * normal)"),
    "fragment": (_HANDOUT / "lighting.frag").read_text().partition("void main")[0]
    + """
vec3 lit(vec3 toLight, vec3 color) {
    vec3 n = normalize(worldNormal);
    vec3 l = normalize(toLight);
    vec3 v = normalize(eyePosition - worldPosition);
    float spec = dot(n, l) > 0.0 ? pow(max(dot(reflect(-l, n), v), 0.0), material.shininess) : 0.0;
    return color * (material.kd * max(dot(l, n), 0.0) + material.ks * spec);
}
vec3 toward(vec3 place) { return place - worldPosition; }
void main() {
    vec3 sum = material.ka * ambientLight;
    sum += lit(normalize(-directionalLight.direction), directionalLight.color);
    float d = distance(pointLight.position, worldPosition);
    sum += lit(toward(pointLight.position), pointLight.color)
        / dot(pointLight.attenuation, vec3(1, d, d * d));
    float along = dot(normalize(worldPosition - spotLight.position), normalize(spotLight.direction));
    if (along > cos(radians(spotLight.cutoffDegrees)))
        sum += lit(toward(spotLight.position), spotLight.color);
    fragmentColor = vec4(sum, 1.0);
}
""",
    "conventions": {"phong", "no-gamma"},
    "normal-not-transformed": [("transpose(inverse(mat3(model))) * ", "")],
    "normal-matrix": [("transpose(inverse(mat3(model)))", "mat3(model)")],
    "normal-translated": [("transpose(inverse(mat3(model))) * normal", "vec3(model * vec4(normal, 1.0))")],
    "normal-not-unit": [("normalize(worldNormal)", "worldNormal")],
    "position-not-transformed": [("vec3(model * vec4(position, 1.0));", "position;")],
    "mixed-spaces": [("inverse(mat3(model))", "inverse(mat3(view * model))")],
    "light-reversed": [("normalize(toLight)", "normalize(-toLight)")],
    "light-position-as-direction": [("place - worldPosition", "place")],
    "light-not-unit": [("normalize(toLight)", "toLight")],
    "view-not-unit": [("v = normalize(", "v = (")],
    "eye-position-as-direction": [("eyePosition - worldPosition", "eyePosition")],
    "reflection-reversed": [("reflect(-l", "reflect(l")],
    "half-vector-not-unit": [("reflect(-l, n), v", "n, (l + v) / 2.0")],
    "half-vector-of-raw-vectors": [
        ("reflect(-l, n), v", "n, normalize(toLight + eyePosition - worldPosition)")
    ],
    "diffuse-not-clamped": [("max(dot(l, n), 0.0)", "dot(l, n)")],
    "specular-not-clamped": [("max(dot(reflect(-l, n), v), 0.0)", "dot(reflect(-l, n), v)")],
    "distance-of-unit-vector": [("distance(pointLight.position, worldPosition)", "1.0")],
    "spot-reversed": [("worldPosition - spotLight.position", "spotLight.position - worldPosition")],
    "spot-angle-for-cosine": [("cos(radians(spotLight.cutoffDegrees))", "radians(spotLight.cutoffDegrees)")],
    "gamma-twice": [("vec4(sum,", "vec4(pow(sum, vec3(1.0 / 2.2 / 2.2)),")],
    "overflow-wraps": [("vec4(sum,", "vec4(mod(floor(sum * 255.0), 256.0) / 255.0,")],
    "channels-swapped": [("vec4(sum,", "vec4(sum.bgr,")],
    "blinn": [("reflect(-l, n), v", "n, normalize(l + v)")],
    "gamma": [("vec4(sum,", "vec4(pow(sum, vec3(1.0 / 2.2)),")],
    "no-specular": [(" + material.ks * spec", "")],
    "tinted-highlight": [("material.ks * spec", "material.ks * material.kd * spec")],
    "ambient-per-light": [("material.ka * ambientLight", "3.0 * material.ka * ambientLight")],
}


def handout_picture(worker, paths, size=(400, 300), scene=None):
    """The handout's scene, as a student's application would draw it: anti-aliased, in 8 bits."""
    scene = scene or handout_scene()
    shot = shot_of(scene, render_list_of(scene), size)
    runner = Runner(worker, read_shaders(*paths), {})
    lights = {light.type: light for light in shot.lights}
    in_slots = [lights[slot.types[0]] for slot in runner.interface.slots]
    return runner.draw(shot, Handover(cutoff="degrees"), in_slots, background=(0.1, 0.2, 0.3))[..., :3]
