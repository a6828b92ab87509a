"""Single-sided materials, lines, tangents and alpha, as they are drawn."""

from concurrent.futures import ThreadPoolExecutor

import moderngl
import numpy as np
import pytest

import viewer
from tests.files.samples import OBJ, PLY, POINTS, SQUARE, Gltf, card, collada, lines, png
from viewer.base import limits

FRONT, BEHIND = ({"position": (0, 0, z), "target": (0, 0, 0)} for z in (5, -5))
FLAT_ON = FRONT | {"projection": "orthographic", "height": 2.42}  # 50 pixels to a unit
TRACED = {"samples": 1, "bounces": 0}
MATTE = {"metallicFactor": 0}
TEXTURED = {"metallicFactor": 0, "baseColorTexture": {"index": 0}}
EITHER_WAY = pytest.mark.parametrize("trace", [None, TRACED], ids=["rasterised", "traced"])


@EITHER_WAY
@pytest.mark.parametrize("scale", [1, (-1, 1, 1)], ids=["plain", "mirrored"])
def test_a_single_sided_card_shows_only_its_front_and_says_so(load, renderer, trace, scale):
    scene = load("a.glb", card().with_material().glb()).replace(trace=trace, transparent=True)
    scene = scene.replace(models=[scene.models[0].replace(scale=scale)])

    def is_seen(scene, camera):
        frame = renderer.render(scene, camera, ["depth"])
        assert frame.color[..., 3].any() == frame.layers["depth"].any()
        return frame.layers["depth"].any()

    assert is_seen(scene, FRONT) and is_seen(scene.replace(double_sided=True), BEHIND)
    with pytest.warns(viewer.InputWarning, match="a.glb: only the backs.*double_sided"):
        assert not is_seen(scene, BEHIND)
    assert not is_seen(scene, BEHIND | {"target": (0, 0, -9)})  # empty for another reason, so no warning


@EITHER_WAY
@pytest.mark.parametrize(("turn", "light"), [(0, 0), (180, 0.5**0.5)])
def test_a_single_sided_card_casts_a_shadow_if_it_faces_the_light(load, centre_radiance, trace, turn, light):
    blocker = (
        load("a.glb", card().with_material().glb())
        .models[0]
        .replace(translate=(3, 0, 3), rotate=(0, turn, 0))
    )
    wall = {"shape": "plane", "rotate": (90, 0, 0), "material": {"diffuse": 1, "specular": 0}}
    lights = [{"type": "directional", "direction": (-1, 0, -1), "shadows": True}]
    scene = viewer.Scene(models=[wall, blocker], lights=lights, ambient=0, camera=FRONT, trace=trace)
    assert centre_radiance(scene) == pytest.approx(light, abs=1e-3)


@EITHER_WAY
@pytest.mark.parametrize(("sign", "mirror", "expected"), [(1, 1, -0.6), (-1, 1, 0.6), (1, -1, 0.6)])
def test_the_files_tangents_set_the_normal_maps_axes(load, centre_radiance, trace, sign, mirror, expected):
    """The map leans the normal 0.6 along the bitangent, which is sign * cross(z, y)."""
    gltf = card().with_attributes(TANGENT=np.tile(np.float32([0, 1, 0, sign]), (4, 1)))
    gltf.with_material([[[128, 204, 230]]], pbrMetallicRoughness=MATTE, normalTexture={"index": 0})
    model = load("a.glb", gltf.glb()).models[0].replace(scale=(mirror, 1, 1))
    lights = [{"type": "directional", "direction": (-0.6, 0, -0.8)}]
    scene = viewer.Scene(
        models=[model], lights=lights, ambient=0, reflection="lambert", camera=FRONT, trace=trace
    )
    assert centre_radiance(scene) == pytest.approx(0.6 * expected + 0.64, abs=0.01)


@pytest.mark.parametrize("height", [2.42, 7.744, 15])
def test_a_fence_keeps_its_coverage_at_any_distance(load, layers, height):
    image = np.full((1024, 1024, 4), 255)
    image[:, np.arange(1024) % 16 >= 4, 3] = 0
    scene = load("a.glb", card().with_material(image, pbrMetallicRoughness=TEXTURED, alphaMode="MASK").glb())
    (depth,) = layers(scene.replace(camera=FLAT_ON | {"height": height}), "depth")
    assert (depth > 0).sum() / (2 * 121 / height) ** 2 == pytest.approx(0.25, abs=0.04)


@EITHER_WAY
@pytest.mark.parametrize("mode", ["MASK", "BLEND"])
def test_the_colour_under_clear_texels_never_shows(load, radiance, trace, mode):
    image = np.where(np.indices((5, 7, 1)).sum(axis=0) % 2, (255, 0, 0, 255), (0, 255, 0, 0))
    scene = load("a.glb", card().with_material(image, pbrMetallicRoughness=TEXTURED, alphaMode=mode).glb())
    red, green, _ = radiance(scene.replace(background=0, trace=trace)).max(axis=(0, 1))
    assert red > 0.3 and green == 0


@EITHER_WAY
def test_a_decal_blends_over_its_base_however_each_is_cut(load, radiance, trace):
    def glowing(name, indices, color):
        unlit = {
            "pbrMetallicRoughness": {"baseColorFactor": color},
            "extensions": {"KHR_materials_unlit": {}},
        }
        return load(
            name,
            Gltf(SQUARE, indices)
            .with_material(alphaMode="BLEND" if color[3] < 1 else "OPAQUE", **unlit)
            .glb(),
        ).models[0]

    models = [
        glowing("a.glb", [0, 1, 2, 0, 2, 3], [1, 0, 0, 1]),
        glowing("b.glb", [1, 2, 3, 1, 3, 0], [0, 1, 0, 0.5]),
    ]
    found = radiance(viewer.Scene(models=models, trace=trace))[45:75, 65:95]
    assert found.mean(axis=(0, 1)) == pytest.approx((0.5, 0.5, 0), abs=0.05 if trace else 1e-5)


def test_an_occlusion_map_dims_only_the_ambient_term(load, renderer):
    gltf = card().with_material(
        [[[51, 0, 0]]], pbrMetallicRoughness=MATTE, occlusionTexture={"index": 0, "strength": 0.5}
    )
    for shading in ("gouraud", "blinn"):
        scene = load("a.glb", gltf.glb()).replace(
            ambient=1, shading=shading, camera=FRONT, lights=[{"type": "point", "position": (0, 0, 900)}]
        )
        layers = renderer.render(scene, layers=["ambient", "diffuse"]).layers
        assert (layers["ambient"][60, 80, 0], layers["diffuse"][60, 80, 0]) == pytest.approx(
            (0.6, 1), abs=1e-3
        )


@pytest.mark.parametrize(
    "laid",
    [{"texCoord": 1}, {"extensions": {"KHR_texture_transform": {"scale": [0, 0], "offset": [0.25, 0.5]}}}],
    ids=["set", "transform"],
)
def test_each_map_keeps_its_own_coordinates(load, centre_radiance, laid):
    """The base colour comes from the image's white half, and the emission from its black half."""
    right, left = (np.tile(np.float32([u, 0.5]), (4, 1)) for u in (0.75, 0.25))
    gltf = card().with_attributes(TEXCOORD_0=right, TEXCOORD_1=left)
    emission = {"emissiveTexture": {"index": 0} | laid, "emissiveFactor": [1, 1, 1]}
    gltf.with_material([[0, 255]], pbrMetallicRoughness=TEXTURED, **emission)
    scene = load("a.glb", gltf.glb()).replace(ambient=0.5, lights=[])
    assert centre_radiance(scene) == pytest.approx(0.5, abs=0.01)


def test_any_set_of_texture_coordinates_can_lay_a_map(load, centre_radiance):
    gltf = card().with_attributes(TEXCOORD_3=np.tile(np.float32([0.75, 0.5]), (4, 1)))
    gltf.with_material(
        [[0, 255]], pbrMetallicRoughness=MATTE | {"baseColorTexture": {"index": 0, "texCoord": 3}}
    )
    assert centre_radiance(load("a.glb", gltf.glb()).replace(ambient=1, lights=[])) == pytest.approx(
        1, abs=0.01
    )


@pytest.mark.parametrize("width", [1, 5])
def test_a_line_has_its_width_and_its_unlit_colour_even_on_a_surface(load, layers, width):
    line = (
        load("a.obj", "v -1 0 0\nv 1 0 0\nl 1 2\n")
        .models[0]
        .replace(material={"diffuse": 0.7, "line_width": width})
    )
    scene = viewer.Scene(
        models=[line, {"shape": "plane", "rotate": (80, 0, 0)}], camera=FLAT_ON, shading="gouraud"
    )
    radiance, ids = layers(scene, "radiance", "model_id")
    assert (ids[:, 80] == 0).sum() == width and radiance[ids == 0] == pytest.approx(0.7)


def test_a_line_that_passes_behind_the_eye_keeps_its_width(load, layers):
    line = load("a.obj", "v 0 -1 -20\nv 0 -1 20\nl 1 2\n").models[0].replace(material={"line_width": 3})
    (depth,) = layers(viewer.Scene(models=[line], camera=FRONT), "depth")
    assert set((depth[70:] > 0).sum(axis=1)) == {3}


def gltf_lines(mode, indices):
    gltf = Gltf(indices=indices)
    gltf.primitive["mode"] = mode
    return gltf.glb()


EDGES = "element edge 3\nproperty int vertex1\nproperty int vertex2\nend_header"
STRIP = '<linestrips><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 4</p><p>4 0</p></linestrips>'
LOOPS = {
    "a.obj": OBJ + "l 1 2 -1\nl 5/1 1/1\n",
    "a.ply": PLY.replace("end_header", EDGES) + "0 1\n1 4\n4 0\n",
    "a.off": "OFF\n5 3 0\n" + lines("", POINTS) + "2 0 1\n2 1 4\n2 4 0\n",
    "a.dae": collada(primitive=STRIP),
    "lines.glb": gltf_lines(1, [0, 1, 1, 4, 4, 0]),
    "loop.glb": gltf_lines(2, [0, 1, 4]),
    "strip.glb": gltf_lines(3, [0, 1, 4, 0]),
}


@pytest.mark.parametrize("name", LOOPS)
def test_every_format_gives_its_lines(parts, name):
    mesh = parts(name, LOOPS[name])[-1].mesh
    ends = mesh.positions[mesh.indices] * mesh.to_source[0, 0] + mesh.to_source[:3, 3]
    assert ends == pytest.approx(POINTS[[[0, 1], [1, 4], [4, 0]]])


@pytest.mark.parametrize("is_declared", [True, False])
def test_an_extension_that_is_not_drawn_is_named(load, is_declared):
    gltf = card().with_material(extensions={"KHR_materials_fur": {}})
    gltf["extensionsUsed"] = ["KHR_xmp_json_ld", *["KHR_materials_fur"] * is_declared]
    with pytest.warns(viewer.InputWarning, match="KHR_materials_fur") as caught:
        load("a.glb", gltf.glb())
    assert len(caught) == 1


def three_maps(second):
    """Of 8 by 8 pixels, with the colour and the occlusion in the file and the normals beside it."""
    gltf = card().with_material(
        pbrMetallicRoughness=TEXTURED, normalTexture={"index": 1}, occlusionTexture={"index": 2}
    )
    first, third = ({"bufferView": gltf.view(png([[grey]]))} for grey in (10, 30))
    gltf.update(images=[first, {"uri": "b.png"}, third], textures=[{"source": each} for each in range(3)])
    return "a.glb", gltf.glb(), {"b.png": second}


def test_threads_decode_a_materials_maps_and_a_damaged_one_is_named(parts, calls):
    pools = calls(ThreadPoolExecutor, "map")
    with pytest.warns(viewer.InputWarning, match="b.png is left out: it is damaged"):
        (part,) = parts(*three_maps(png([[20]])[:45]))
    greys = {slot: texture.bitmap.pixels[0, 0, 0] for slot, texture in part.surface.maps.items()}
    assert pools and greys == {"diffuse_map": 10, "occlusion_map": 30}


def test_maps_that_are_decoded_at_once_share_the_limit(parts, monkeypatch):
    monkeypatch.setattr(limits, "ALL_TEXTURE_PIXELS", 6 * 64)
    assert len(parts(*three_maps(png([[20, 20]] * 2)))[0].surface.maps) == 3  # over a third, but it fits
    with pytest.raises(viewer.InputError, match=r"b\.png is 40x8, and the limit is 256 pixels"):
        parts(*three_maps(png([[20] * 5])))


@pytest.mark.parametrize("roughness", [0, 0.3])
def test_only_rough_glass_needs_mipmaps_of_the_picture(load, radiance, calls, roughness):
    gltf = card().with_material(
        pbrMetallicRoughness=MATTE | {"roughnessFactor": roughness},
        extensions={"KHR_materials_transmission": {"transmissionFactor": 1}},
    )
    built = calls(moderngl.Texture, "build_mipmaps")
    radiance(load("a.glb", gltf.glb()).replace(reflection="ggx", camera=FRONT))
    assert bool(built) == bool(roughness)
