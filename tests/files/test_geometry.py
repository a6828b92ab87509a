"""However a file spells the pyramid, the same triangles come out, in the same order."""

import re
import subprocess
import sys

import DracoPy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from tests.files import samples
from tests.files.samples import FILES, OBJ, PLY, POINTS, STL, TEXTS, TRIANGLES, Gltf, lines
from viewer.files.formats.common import numbers, polygons

PYRAMID = pytest.approx(POINTS[TRIANGLES], abs=1e-4)
ENCODINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.replace("a pyramid", "größe µm").encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "padded": lambda text: text.replace("\n", " \n\n  "),
    "unended": str.rstrip,
}
SPELLINGS = {
    "capitals": str.upper,
    "decimal commas": lambda text: re.sub(r"(?<!ascii 1)\.", ",", text),
    "comments": lambda text: re.sub(r"(?m)(\d\.\d+)$", r"\1 # a note", text),
    "exponents": lambda text: text.replace("1.25", "+125D-2"),
}


def area(corners):
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2


@pytest.mark.parametrize("name", FILES)
def test_every_format(corners, name):
    assert corners(name.upper(), FILES[name]) == PYRAMID


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_text_as_any_editor_saves_it(corners, name, encoding):
    assert corners(name, ENCODINGS[encoding](TEXTS[name])) == PYRAMID


@pytest.mark.parametrize("name", ["a.obj", "a.ply", "a.off", "a.stl"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_words_and_numbers_as_any_exporter_writes_them(corners, name, spelling):
    assert corners(name, SPELLINGS[spelling](TEXTS[name])) == PYRAMID


@pytest.mark.parametrize("name", ["a.obj", "a.ply", "a.off", "a.stl"])
def test_the_size_of_the_blocks_changes_nothing(corners, monkeypatch, name):
    monkeypatch.setattr(numbers, "_BLOCK_BYTES", 7)
    assert corners(name, TEXTS[name]) == PYRAMID


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_scene_file_as_any_editor_saves_it(load, encoding, tmp_path):
    text = '# a pyramid\nAmbient = 0,25\nSHADING = "Flat"\n[[Models]]\npath = "Sub\\tip.OBJ"\n'
    scene = load("a.toml", ENCODINGS[encoding](text), {"sub/tip.obj": OBJ})
    assert (scene.ambient[0], scene.shading, scene.models[0].path) == (0.25, "flat", tmp_path / "sub/tip.obj")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("continued.obj", OBJ.replace("f 1 4", "f 1 \\\n 4").replace("pyramid", "C:\\")),
        ("relative.obj", "".join(lines("v ", t) + "f -3 -2 -1\n" for t in POINTS[TRIANGLES])),
        (
            "forms.obj",
            OBJ.replace("f 1 2 5", "vt 0 0\nvn 0 0 0\nf 1/1 2//1 5/1/1").replace("f 2 3", "f 2// 3/1/"),
        ),
        ("weights.obj", OBJ.replace("1.5\n", "1.5 1\n") + "#f 1 2 3\n#mtllib no.mtl\ng f 1\n"),
        ("misnamed.obj", PLY),
        ("keywords.stl", STL.replace("a pyramid", "vertex normal endfacet")),
        ("solids.stl", STL.replace("endfacet\n", "endfacet\nendsolid a\nsolid b\n", 2)),
        ("solid.stl", samples.binary_stl(b"solid facet")),
        ("trailing.stl", samples.binary_stl(b"solid") + b"\r\n"),
        ("trailing.ply", FILES["even.ply"] + b"\n"),
        ("crlf.ply", FILES["mixed.ply"].replace(b"\n", b"\r\n", 10)),
        ("extra.ply", PLY.replace("0.0\n", "0.0 7\n")),
        ("one_line.ply", re.sub(r"(?<=\d)\n(?=\d)", " ", PLY)),
        ("inline.off", samples.OFF.replace("OFF\n", "# note\nOFF")),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_the_quirks_of_each_format(corners, name, content):
    assert corners(name, content) == PYRAMID


@pytest.mark.parametrize(
    ("name", "content", "warning"),
    [
        *(
            ("a.stl", samples.binary_stl(count=n), "count in its header")
            for n in (0, 5, 18, 300, 384, 6 << 24)
        ),
        ("a.stl", STL.replace("endsolid", ""), "may be cut short"),
        ("a.obj", OBJ + "v nan 0 1.#QNAN\nf 1 2 6\n", "not finite"),
        ("a.obj", OBJ + "curv 0 1 1 2\n", "free-form curve"),
    ],
    ids=lambda _: "",
)
def test_a_repair_is_a_warning(corners, name, content, warning):
    with pytest.warns(viewer.InputWarning, match=f"{name}: .*{warning}"):
        assert corners(name, content) == PYRAMID


@given(st.lists(st.floats(0.2, 3), min_size=4, max_size=12), st.booleans())
def test_a_concave_polygon_is_covered_once_and_keeps_its_winding(radii, clockwise):
    angles = np.arange(len(radii)) * 2 * np.pi / len(radii) * (-1 if clockwise else 1)
    ring = np.stack([radii * np.cos(angles), radii * np.sin(angles), np.zeros(len(radii))], axis=1)
    chosen, _ = polygons.triangulate(ring, np.arange(len(ring)), np.array([len(ring)]))
    areas, shoelace = (
        area(ring[chosen].reshape(-1, 3, 3)),
        np.cross(ring, np.roll(ring, -1, axis=0))[:, 2].sum() / 2,
    )
    assert areas.sum() == pytest.approx(shoelace) and np.abs(areas).sum() == pytest.approx(abs(shoelace))


def test_a_collada_polygon_keeps_its_hole(corners):
    polygon = (
        '<polygons><input semantic="VERTEX" source="#v"/><ph><p>0 1 2 3</p><h>7 6 5 4</h></ph></polygons>'
    )
    text = samples.collada(points=[samples.SQUARE, samples.SQUARE / 2], primitive=polygon)
    assert np.abs(area(corners("a.dae", text))).sum() == pytest.approx(3)


@pytest.mark.parametrize(("mode", "indices"), [(5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])])
def test_gltf_strips_and_fans(corners, mode, indices):
    gltf = Gltf(samples.SQUARE, indices)
    gltf.primitive["mode"] = mode
    assert area(corners("a.glb", gltf.glb())) == pytest.approx([2, 2])


def test_ply_strips(corners):
    text = (
        PLY.partition("element face")[0]
        + "element tristrips 1\nproperty list int int vertex_indices\nend_header\n"
    )
    assert area(corners("a.ply", text + lines("", POINTS) + "8 0 1 2 -1 0 1 3 2\n")) == pytest.approx(
        [2, 2, 2]
    )


def test_gltf_normalised_interleaved_and_sparse_accessors(corners):
    gltf, rows = Gltf(), np.zeros((5, 4), "i2")
    rows[:4, :3] = POINTS[:4] / 2 * 32767
    sparse = {
        "count": 1,
        "indices": {"bufferView": gltf.view(b"\4"), "componentType": 5121},
        "values": {"bufferView": gltf.view((POINTS[4] / 2 * 32767).astype("i2").tobytes())},
    }
    view = gltf.view(rows.tobytes(), byteStride=8)
    gltf["accessors"][0] |= {"bufferView": view, "componentType": 5122, "normalized": True, "sparse": sparse}
    gltf["nodes"][0]["scale"] = [2, 2, 2]
    assert corners("a.glb", gltf.glb()) == PYRAMID


def test_gltf_draco(corners, caplog):
    gltf = Gltf()
    view = gltf.view(DracoPy.encode(POINTS, TRIANGLES, quantization_bits=20, preserve_order=True))
    gltf.primitive["extensions"] = {
        "KHR_draco_mesh_compression": {"bufferView": view, "attributes": {"POSITION": 0}}
    }
    for accessor in gltf["accessors"]:
        del accessor["bufferView"]
    assert corners("a.glb", gltf.glb()) == PYRAMID
    gltf["bufferViews"][view]["byteLength"] //= 2
    with pytest.raises(viewer.InputError, match="Draco data is damaged"):
        corners("a.glb", gltf.glb())
    assert not caplog.records


def instanced_files():
    """The pyramid as it is, and again turned a quarter about z and then moved 5 along x."""
    turned = {"mesh": 0, "rotation": [0, 0, 0.5**0.5, 0.5**0.5]}
    gltf, many = Gltf(), Gltf()
    gltf["nodes"] = [{"mesh": 0}, {"translation": [5, 0, 0], "children": [2]}, turned]
    attributes = {
        "TRANSLATION": many.add(np.array([[0, 0, 0], [5, 0, 0]], "f4")),
        "ROTATION": many.add(np.array([[0, 0, 0, 1], turned["rotation"]], "f4")),
    }
    many["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    nodes = (
        f'<node id="n">{samples.INSTANCE}</node>'
        '<node><translate>5 0 0</translate><rotate>0 0 1 90</rotate><instance_node url="#n"/></node>'
    )
    component = '<component objectid="1" transform="0 1 0 -1 0 0 0 0 1 0 0 0"/>'
    build = '<item objectid="1"/><item objectid="2" transform="1 0 0 0 1 0 0 0 1 5 0 0"/>'
    packed = samples.threemf(f'<object id="2"><components>{component}</components></object>', build)
    return {"a.glb": gltf.glb(), "b.glb": many.glb(), "a.dae": samples.collada(nodes), "a.3mf": packed}


@pytest.mark.parametrize("name", instanced_files())
def test_instances_are_placed_and_share_one_mesh(corners, parts, name):
    turned = POINTS[:, [1, 0, 2]] * (-1, 1, 1) + (5, 0, 0)
    content = instanced_files()[name]
    near, far = sorted(np.split(corners(name, content), 2), key=lambda instance: instance.mean())
    assert near == PYRAMID and far == pytest.approx(turned[TRIANGLES], abs=1e-5)
    assert len(parts(name, content)) == 1


def test_a_3mf_object_may_be_in_another_part(corners):
    assert corners("a.3mf", samples.threemf(build='<item objectid="1" p:path="/3D/Other.model"/>')) == PYRAMID


@pytest.mark.parametrize("name", ["a.obj", "a.ply", "a.off", "a.stl", "a.dae"])
def test_text_keeps_its_digits_far_from_the_origin(corners, name):
    far = re.sub(r"(?<![\w.=\"])(?<!ascii )(\d\.\d+)", lambda found: str(float(found[1]) + 1e7), TEXTS[name])
    assert corners(name, far) - 1e7 == PYRAMID


@pytest.mark.parametrize(
    ("name", "content", "up"),
    [
        ("a.obj", OBJ, "y"),
        ("a.stl", STL, "z"),
        ("a.3mf", FILES["a.3mf"], "z"),
        ("a.dae", samples.collada(more="<asset><up_axis>Z_UP</up_axis></asset>"), "z"),
    ],
    ids=lambda _: "",
)
def test_each_format_has_its_own_up(load, name, content, up):
    assert load(name, content).models[0]._asset.up == up


def test_a_fresh_process_reads_every_format_and_imports_only_what_each_needs(tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
    code = """if True:
        import glob, sys, viewer
        for name in sorted(glob.glob("*"), key=lambda name: name.endswith("3mf")):
            assert not {"trimesh", "networkx", "lxml", "scipy", "DracoPy"} & set(sys.modules), name
            viewer.load(name)
        import trimesh
        viewer.load(trimesh.load("b.stl"))
    """
    strict = ["-Werror", "-Wignore:invalid escape", "-Wignore::SyntaxWarning"]  # as pyproject.toml's filter
    done = subprocess.run([sys.executable, *strict, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
