"""Materials, colours and textures, as far as possible by the pixels that they give."""

import os

import moderngl
import numpy as np
import pytest

import viewer
from tests.files import samples
from tests.files.samples import QUARTERS, SQUARE, Gltf, lines, png

GREY = 0.21586  # sRGB 128
RED, GREEN, BLUE, MID = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [GREY] * 3])
UPRIGHT = pytest.approx(np.array([RED, GREEN, BLUE, MID]), abs=3e-3)
UVS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], "f4")
CARD = lines("v ", SQUARE) + lines("vt ", UVS) + "usemtl paint\nf 1/1 2/2 3/3 4/4\n"
FRONT = {"position": (0, 0, 5), "target": (0, 0, 0), "projection": "orthographic", "height": 2}
IMAGE = {"skin.png": png(QUARTERS)}


@pytest.fixture
def quarters(radiance):
    """The radiance in the middle of each quarter of a square, row by row, under white ambient light alone."""

    def seen(scene, **settings):
        settings = {"camera": FRONT, "ambient": 1, "lights": [], "background": 9} | settings
        return radiance(scene.replace(**settings))[[30, 30, 90, 90], [50, 110, 50, 110]]

    return seen


@pytest.fixture
def card(load):
    return lambda mtl, beside=IMAGE: load(
        "a.obj", "mtllib a.mtl\n" + CARD, {"a.mtl": f"newmtl paint\n{mtl}", **beside}
    )


def gltf_card(material, pixels=QUARTERS, uvs=UVS * (1, -1) + (0, 1), **sampler):
    gltf = Gltf(SQUARE, [0, 1, 2, 0, 2, 3])
    gltf.primitive["attributes"]["TEXCOORD_0"] = gltf.add(uvs.astype("f4"))
    gltf.primitive["material"] = 0
    images = [{"bufferView": gltf.view(png(pixels))}]
    gltf.update(
        materials=[material], textures=[{"source": 0, "sampler": 0}], images=images, samplers=[sampler]
    )
    return gltf


def painted(**reference):
    return {"pbrMetallicRoughness": {"metallicFactor": 0, "baseColorTexture": {"index": 0, **reference}}}


def test_mtl_coefficients_are_kept_exactly(card):
    (part,) = card("Ka 0.1\nKD 0,2 0,3 0,4\n\tKs 0.5 # grey\nKe 2 0 0\nNs 1234.5").models[0]._asset.primitives
    expected = viewer.Material(
        ambient=0.1, diffuse=(0.2, 0.3, 0.4), specular=0.5, emission=(2, 0, 0), shininess=1234.5
    )
    assert part.surface.material == expected


@pytest.mark.parametrize("statement", ["Ns 0", "illum 1"])
def test_an_mtl_with_no_highlight_is_not_flooded(card, statement):
    assert card(f"Ks 1\n{statement}").models[0]._asset.primitives[0].surface.material.specular == (0, 0, 0)


def test_materials_are_found_in_several_libraries_by_awkward_names(parts):
    obj = "mtllib one.mtl my two.mtl\nmtllib 3.mtl\n" + lines("v ", SQUARE)
    obj += "".join(f"usemtl {name}\nf 1 2 3\n" for name in ("Mat #1", "Mat #2", "grün # note"))
    libraries = {"one.mtl": "newmtl Mat #1\nKd 0.1", "my two.mtl": "newmtl Mat #2\nKd 0.2".encode("utf-16")}
    libraries["3.mtl"] = "newmtl Grün\nKd 0.3".encode("cp1252")
    assert [part.surface.material.diffuse[0] for part in parts("a.obj", obj, libraries)] == [0.1, 0.2, 0.3]


@pytest.mark.parametrize("shading", ["flat", "gouraud", "blinn"])
def test_a_diffuse_map_is_upright_linear_and_lit_in_every_shading(card, quarters, shading):
    lights = [{"type": "directional", "direction": (0, 0, -1)}]
    assert quarters(card("Ks 0\nmap_Kd skin.png"), shading=shading, ambient=0, lights=lights) == UPRIGHT


def test_emission_and_specular_maps_multiply_their_terms(card, quarters):
    lights = [{"type": "directional", "direction": (0, 0, -1)}]
    assert quarters(card("Kd 0\nmap_Ke skin.png")) == UPRIGHT
    assert quarters(card("Kd 0\nmap_Ks skin.png"), lights=lights) == UPRIGHT


@pytest.mark.parametrize(
    ("direction", "lit"), [((-1, 0, 0), 0), ((1, 0, 0), 1), ((0, -1, 0), 2), ((0, 1, 0), 3)]
)
def test_a_normal_map_leans_right_with_red_and_up_with_green(card, load, quarters, direction, lit):
    leaning = np.array([[[204, 128, 230], [51, 128, 230]], [[128, 204, 230], [128, 51, 230]]])
    gltf = gltf_card({"normalTexture": {"index": 0}, "pbrMetallicRoughness": {"metallicFactor": 0}}, leaning)
    for scene in (card("Kd 1\nKs 0\nnorm n.png", {"n.png": png(leaning)}), load("a.glb", gltf.glb())):
        seen = quarters(scene, ambient=0, lights=[{"type": "directional", "direction": direction}])
        assert seen[:, 0] == pytest.approx(0.6 * np.eye(4)[lit], abs=0.01)


def test_a_distant_texture_is_averaged_in_linear_light(card, quarters):
    stripes = np.tile(np.array([[0, 255]]), (2, 1))
    assert quarters(card("map_Kd -s 300 300 s.png", {"s.png": png(stripes)})) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        ("maps\\skin.png", "maps/skin.png"),
        ("MAPS/Skin.PNG", "maps/skin.png"),
        ("my%20skin.png", "my skin.png"),
        ('-bm 1 -o 0 0 "my skin.png"', "my skin.png"),
        ("C:\\Users\\someone\\maps\\skin.png", "maps/skin.png"),
        ("/home/someone/skin.png", "skin.png"),
        ("\\\\server\\share\\skin.png", "skin.png"),
        ("кожа.png".encode("cp1251").decode("cp1252"), "кожа.png"),
    ],
)
def test_a_side_file_is_found_as_another_machine_named_it(card, quarters, written, stored):
    assert quarters(card(f"map_Kd {written}", {stored: png(QUARTERS)})) == UPRIGHT


@pytest.mark.parametrize("name", ["gone.png", "http://127.0.0.1:9/a.png", "pipe.png", "text.png", "maps"])
def test_a_texture_that_cannot_be_had_is_named_and_the_model_is_drawn(card, quarters, tmp_path, name):
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.png")
    with pytest.warns(viewer.InputWarning, match=f"a.obj: the texture {name} is left out"):
        assert quarters(card(f"Kd 0.5\nmap_Kd {name}", {"text.png": "words", "maps/a": ""})) == pytest.approx(
            0.5
        )


def test_a_missing_library_is_named(load):
    with pytest.warns(viewer.InputWarning, match="gone.mtl"):
        load("a.obj", "mtllib gone.mtl\n" + CARD)


def test_a_texture_too_large_for_the_driver_is_scaled_down(card, quarters, monkeypatch):
    scene, info = card("map_Kd skin.png"), moderngl.Context.info
    monkeypatch.setattr(
        moderngl.Context, "info", property(lambda self: info.fget(self) | {"GL_MAX_TEXTURE_SIZE": 8})
    )
    with pytest.warns(viewer.InputWarning, match="skin.png is too large.*8x8"):
        assert quarters(scene) == UPRIGHT


@pytest.mark.parametrize(
    ("sampler", "transform", "expected"),
    [
        ({}, {}, [RED, GREEN, BLUE, MID]),
        ({}, {"offset": [0.5, 0]}, [GREEN, RED, MID, BLUE]),
        ({"wrapS": 33071}, {"offset": [1, 0]}, [GREEN, GREEN, MID, MID]),
        ({"wrapT": 33648}, {"offset": [0, 1]}, [BLUE, MID, RED, GREEN]),
        ({}, {"scale": [0.5, 1]}, [RED, RED, BLUE, BLUE]),
        ({}, {"rotation": np.pi / 2}, [BLUE, RED, MID, GREEN]),
    ],
)
def test_gltf_wrap_modes_and_texture_transform(load, quarters, sampler, transform, expected):
    gltf = gltf_card(painted(extensions={"KHR_texture_transform": transform}), **sampler)
    assert quarters(load("a.glb", gltf.glb())) == pytest.approx(np.array(expected), abs=3e-3)


def test_gltf_alpha_mask_cuts_holes(load, quarters):
    pixels = np.dstack([np.full((2, 2, 3), 255), [[255, 100], [140, 0]]])
    gltf = gltf_card(painted() | {"alphaMode": "MASK"}, pixels)
    assert quarters(load("a.glb", gltf.glb()))[:, 0] == pytest.approx([1, 9, 1, 9])


def test_a_smooth_metal_has_a_tight_highlight_of_its_own_colour(parts):
    def material(metallic, roughness):
        factors = {
            "baseColorFactor": [1, 0.5, 0, 1],
            "metallicFactor": metallic,
            "roughnessFactor": roughness,
        }
        return parts("a.glb", gltf_card({"pbrMetallicRoughness": factors}).glb())[0].surface.material

    metal, plastic = material(1, 0.2), material(0, 0.6)
    assert np.divide(metal.specular, metal.specular[0]) == pytest.approx([1, 0.5, 0])
    assert len(set(plastic.specular)) == 1 and plastic.diffuse == (1, 0.5, 0)
    assert metal.shininess > plastic.shininess


def test_collada_ply_and_3mf_textures_are_upright(load, parts, quarters):
    libraries = """<image id="i"><init_from>skin.png</init_from></image>
        <material id="m"><instance_effect url="#e"/></material>
        <effect id="e"><profile_COMMON>
        <newparam sid="surface"><surface><init_from>i</init_from></surface></newparam>
        <newparam sid="sampler"><sampler2D><source>surface</source></sampler2D></newparam>
        <technique><phong><diffuse><texture texture="sampler"/></diffuse></phong></technique>
        </profile_COMMON></effect>"""
    polygon = f"""<source id="t"><float_array>{samples.words(UVS)}</float_array>
        <technique_common><accessor stride="2"/></technique_common></source>
        <trifans material="skin"><input semantic="VERTEX" source="#v"/>
        <input semantic="TEXCOORD" source="#t"/><p>0 1 2 3</p></trifans>"""
    assert (
        quarters(load("a.dae", samples.collada(points=SQUARE, primitive=polygon, more=libraries), IMAGE))
        == UPRIGHT
    )
    header = (
        samples.PLY_HEADER.format("ascii", 1)
        .replace("a pyramid", "TextureFile skin.png")
        .replace("x 5", "x 4")
    )
    ply = header.replace("end_h", "property list uchar float texcoord\nend_h") + lines("", SQUARE)
    assert quarters(load("a.ply", ply + f"4 0 1 2 3 8 {samples.words(UVS)}\n")) == UPRIGHT
    group = '<m:texture2d id="2" path="/skin.png"/><m:texture2dgroup id="3" texid="2">'
    group += '<m:tex2coord u="0.25" v="1"/>'
    (part,) = parts(
        "a.3mf", samples.threemf(group + "</m:texture2dgroup>", on_triangles='pid="3" p1="0"', more=IMAGE)
    )
    assert part.surface.diffuse_map and (part.mesh.uvs == (0.25, 0)).all()


def coloured_files():
    """The pyramid in sRGB (255, 128, 0), by its vertices or its faces."""
    channels = "".join(f"property uchar {name}\n" for name in ("red", "green", "blue"))
    vertices, faces = lines("", samples.POINTS), lines("", [[len(face), *face] for face in samples.FACES])
    header, gltf = samples.PLY_HEADER.format("ascii", 5), Gltf()
    gltf.primitive["attributes"]["COLOR_0"] = gltf.add(
        np.tile(np.array([65535, 14146, 0], "u2"), (5, 1)), normalized=True
    )

    def each(text):
        return text.replace("\n", " 255 128 0\n")

    return {
        "vertex.obj": samples.OBJ.replace(
            lines("v ", samples.POINTS), lines("v ", samples.POINTS).replace("\n", " 1 0.50196 0\n")
        ),
        "vertex.ply": header.replace("element face", channels + "element face") + each(vertices) + faces,
        "face.ply": header.replace("end_header", channels + "end_header") + vertices + each(faces),
        "vertex.off": "COFF 5 5 0\n" + each(vertices) + faces,
        "face.off": "OFF 5 5 0\n" + vertices + each(faces),
        "vertex.glb": gltf.glb(),
        "face.stl": samples.binary_stl(b"COLOR=\xff\x80\0\xff", code=0x8000),
        "object.3mf": samples.threemf(
            '<basematerials id="2"><base displaycolor="#FF8000"/></basematerials>', on_object='pid="2"'
        ),
    }


@pytest.mark.parametrize("name", coloured_files())
def test_vertex_and_face_colours_reach_the_picture(load, radiance, name):
    scene = load(name, coloured_files()[name]).replace(ambient=1, lights=[])
    assert radiance(scene)[60, 80] == pytest.approx([1, GREY, 0], abs=1e-4)


@pytest.mark.parametrize(("normal", "expected"), [("", 1), ("vn 0 0.6 0.8\n", 0.8)])
def test_points_show_their_colours_and_are_lit_if_they_have_normals(load, radiance, normal, expected):
    scene = load("a.obj", "".join(f"v {x} 0 0 1 0 0\n{normal}" for x in (-1, 0, 1)))
    lights = [{"type": "directional", "direction": (0, 0, -1)}]
    seen = radiance(scene.replace(camera=FRONT, ambient=0, lights=lights, reflection="lambert"))
    assert seen[60, 80] == pytest.approx([expected, 0, 0], abs=1e-5)


@pytest.mark.parametrize(
    ("scale", "eye", "is_marked"), [(1, 5, False), (1, -5, True), ((-1, 1, 1), 5, False)]
)
def test_back_faces_are_marked_on_request(card, quarters, scale, eye, is_marked):
    scene = card("Kd 0.5")
    scene = scene.replace(models=[scene.models[0].replace(scale=scale)], mark_back_faces=True)
    red, green, _ = quarters(scene, camera=FRONT | {"position": (0, 0, eye)})[0]
    assert (red > green) == is_marked


@pytest.mark.parametrize(
    ("mtl", "opacity"), [("d 0.25", 0.25), ("Tr 0.25", 0.75), ("d 1\nTr 1", 1), ("Tr 1", 1)]
)
def test_mtl_dissolves(card, quarters, mtl, opacity):
    assert quarters(card(f"Kd 1 1 1\n{mtl}")) == pytest.approx(opacity + 9 * (1 - opacity))


def test_gltf_blends_by_its_factor_and_its_map(load, quarters):
    material = painted() | {"alphaMode": "BLEND"}
    material["pbrMetallicRoughness"]["baseColorFactor"] = [0, 0, 0, 0.5]
    pixels = np.full((8, 8, 4), 255, np.uint8)
    pixels[:4, :, 3] = 51
    scene = load("a.glb", gltf_card(material, pixels).glb())
    assert quarters(scene)[:, 0] == pytest.approx([8.1, 8.1, 4.5, 4.5], abs=1e-3)


def test_ggx_takes_gltfs_base_colour_and_its_map_of_roughness_and_metal(load, quarters):
    pixels = np.full((8, 8, 3), 255, np.uint8)
    pixels[:4, :, 1] = 153
    pbr = {
        "baseColorFactor": [0.8] * 3 + [1],
        "roughnessFactor": 0.5,
        "metallicRoughnessTexture": {"index": 0},
    }
    scene = load("a.glb", gltf_card({"pbrMetallicRoughness": pbr}, pixels).glb())
    head_on = [{"type": "directional", "direction": (0, 0, -1)}]
    found = quarters(scene, reflection="ggx", lights=head_on, ambient=0)[:, 0]
    assert found == pytest.approx(0.8 / (4 * np.array([0.3, 0.3, 0.5, 0.5]) ** 4), rel=2e-3)


def test_a_tint_keeps_the_texture_and_an_override_changes_one_material(load, layers):
    gltf = samples.card().with_material(
        QUARTERS, name="Paper", pbrMetallicRoughness={"baseColorTexture": {"index": 0}}
    )
    gltf["materials"].append({"name": "ink"})
    gltf["meshes"].append({"primitives": [gltf.primitive | {"material": 1}]})
    gltf["nodes"].append({"mesh": 1, "translation": [0, 2, 0]})
    scene = load("a.glb", gltf.glb()).replace(camera={"position": (0, 1, 8)})

    def diffuse(**settings):
        return next(iter(layers(scene.replace(models=[scene.models[0].replace(**settings)]), "diffuse")))

    plain, tint = diffuse(), {"tint": (0.5, 1, 0.25)}
    assert diffuse(material=tint) == pytest.approx(plain * tint["tint"], abs=1e-6)
    for name, own, other in (("paper", np.s_[62:], np.s_[:59]), (1, np.s_[:59], np.s_[62:])):
        drawn = diffuse(overrides=[{"name": name, "material": tint}])
        assert drawn[own] == pytest.approx(plain[own] * tint["tint"], abs=1e-6) and drawn[own].any()
        assert np.array_equal(drawn[other], plain[other])
    with pytest.raises(viewer.InputError, match="no material 'wood'; it has 0 'Paper', 1 'ink'"):
        diffuse(overrides=[{"name": "wood"}])
