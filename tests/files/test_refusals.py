import contextlib
import gzip
import re
import struct
import tracemalloc
import warnings
import zlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import viewer
from tests.files import samples
from tests.files.samples import FILES, OBJ, PLY, Gltf, rigged
from viewer.base import limits

MOVING = {"moving.glb": samples.moving().glb(), "moving.gltf": samples.moving().text().encode()}
DOWNLOADS = "gltf_meshopt/model.glb", "gltf_ktx2_etc1s/model.glb", "dae_bind_shape/model.dae"
DAMAGED = (
    FILES | MOVING | {name.replace("/", "-"): (samples.DOWNLOADS / name).read_bytes() for name in DOWNLOADS}
)
DAMAGED["a.xyz"] = samples.lines("", samples.POINTS).encode()
STAND_INS = {
    "empty": b" \n",
    "Git LFS pointer": b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 5\n",
    "web page": b"\n<!DOCTYPE html>\n<html><body>404</body></html>",
}


def gltf_with(**keys):
    gltf = Gltf()
    gltf.update(keys)
    return gltf.glb()


def gltf_claiming(count, **accessor):
    gltf = Gltf()
    gltf["accessors"][0] = {"componentType": 5126, "type": "VEC3", "count": count, **accessor}
    return gltf.glb()


def meshopt_claiming(count):
    gltf, packed = Gltf(), {"buffer": 0, "byteLength": 60, "byteStride": 12, "mode": "ATTRIBUTES"}
    gltf["bufferViews"][0]["extensions"] = {"EXT_meshopt_compression": packed | {"count": count}}
    return gltf.glb()


def components(pairs):
    inside = ((a, f'<component objectid="{b}"/>' * 2) for a, b in pairs)
    resources = "".join(f'<object id="{a}"><components>{text}</components></object>' for a, text in inside)
    return samples.threemf(resources, f'<item objectid="{pairs[-1][0]}"/>')


@pytest.mark.parametrize("suffix", ["obj", "ply", "stl", "off", "glb", "gltf", "3mf", "dae", "toml"])
@pytest.mark.parametrize("cause", STAND_INS)
def test_what_a_failed_download_leaves_is_named(load, suffix, cause):
    with pytest.raises(viewer.InputError, match=f"a.{suffix}: .*{cause}"):
        load(f"a.{suffix}", STAND_INS[cause])


@pytest.mark.parametrize("name", [name for name in FILES if name != "a.obj"])
@pytest.mark.parametrize("share", [0.6, 0.93])
def test_a_file_cut_short_says_so(load, name, share):
    with pytest.raises(viewer.InputError, match="cut short"):
        load(name, FILES[name][: int(share * len(FILES[name]))])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.obj", OBJ[:-3], "cut short"),
        ("a.obj", OBJ + "f 1 2 6\n", "index, 6, is out of range"),
        ("a.obj", OBJ + "f 1 2 0\n", "index, 0, is out of range"),
        ("a.obj", OBJ + "f 1 2 -6\n", "index, -6, is out of range"),
        ("a.obj", OBJ + "f 1 2 4294967297\n", "out of range"),
        ("a.obj", OBJ + "vn 0 0 1\nf 1//1 2//1 3//2\n", "normal index, 2, is out of range"),
        ("a.obj", OBJ.replace("1.25", "1.2S"), "misspelt in 'v 0.5 1.2S 1.5'"),
        ("a.obj", "# nothing\n", "no geometry"),
        ("a.obj", b"\x64\x86\0\0\1", "binary data"),
        ("a.ply", PLY.replace("3 0 1 4", "3 0 1 5"), "out of range"),
        ("a.off", samples.OFF.replace("3 0 1 4", "3 0 -1 4"), "out of range"),
        ("a.glb", Gltf(indices=[0, 1, 5]).glb(), "out of range"),
        ("a.dae", samples.collada(points=samples.POINTS[:4]), "out of range"),
        ("a.gltf", Gltf().text("lost.bin"), "lost.bin cannot be read: it is missing"),
        ("a.gltf", Gltf().text("http://127.0.0.1:9/a.bin"), "only local files"),
        ("a.glb", gltf_with(extensionsRequired=["KHR_materials_fur"]), "KHR_materials_fur"),
        ("a.blend", "BLENDER", "the format .blend is unknown"),
        ("a.brdf", "analytic", "give it to a scene as the key reflection"),
        ("a.glb", gltf_with(asset={"version": "2.0", "minVersion": "2.1"}), "version 2.1"),
        ("a.obj", OBJ + "l 1 6\n", "index, 6, is out of range"),
        ("a.obj.gz", gzip.compress(bytes(2**26 + 1), 9), "unpacks to.*limit"),
        ("a.zip", samples.zipped({"a.obj": OBJ, "bomb": bytes(2**26)}), "unpacks to.*limit"),
        ("a.zip", samples.zipped({"a.txt": ""}), "holds no model"),
        ("a.zip", samples.zipped({"a.obj": samples.zipped({"a.obj": OBJ})}), "archive inside an archive"),
        ("a.xyz", "0 0 0\n1 2\n1 1 1\n", "same count"),
        ("a.glb", rigged(joints=[0, 9]).glb(), "joint is not among"),
        ("a.glb", rigged(joints=[1]).glb(), "joint index is out of range"),
        ("a.glb", rigged(joints=[1] * 70_000).glb(), "70,000 joints, and the limit"),
        ("a.glb", rigged().animate(1, "scale", [1, 0], np.ones((2, 3))).glb(), "not in order"),
        ("a.glb", rigged().animate(1, "scale", [0, 1], np.ones((3, 3))).glb(), "do not match"),
        ("a.glb", rigged().animate(1, "scale", [0], np.ones((1, 3)), "BEZIER").glb(), "BEZIER"),
        ("a.glb", meshopt_claiming(10**8), "meshopt data unpacks to.*limit"),
        ("a.glb", meshopt_claiming(5), "meshopt data is damaged"),
        ("a.dae", '<!DOCTYPE a [<!ENTITY b "c">]><COLLADA version="1">&b;</COLLADA>', "entities"),
        ("a.stl", samples.binary_stl(count=2**32 - 1), "header claims"),
        ("a.stl", samples.binary_stl(count=15)[:-1], "header claims"),
        ("a.ply", FILES["even.ply"].replace(b"vertex 5", b"vertex 5000000000"), "header claims"),
        ("a.ply", PLY.replace("face 5", "face 5000000000"), "header claims"),
        ("a.off", samples.OFF.replace("5 5", "5000000000 5"), "header claims"),
        ("a.glb", gltf_claiming(10**9, bufferView=0), "claims"),
        ("a.glb", gltf_claiming(10**9), "claims"),
        ("a.glb", gltf_with(nodes=[{"mesh": 0, "children": [1]}, {"children": [0]}]), "cycle"),
        ("a.3mf", components([(2, 3), (3, 2)]), "cycle"),
        ("a.dae", samples.collada('<node id="n"><instance_node url="#n"/></node>'), "cycle"),
        (
            "a.glb",
            gltf_with(nodes=[*({"children": [n + 1]} for n in range(2000)), {"mesh": 0}]),
            "depth of 1,000",
        ),
        (
            "a.glb",
            gltf_with(nodes=[*({"children": [n + 1] * 2} for n in range(60)), {"mesh": 0}]),
            "instances.*limit",
        ),
        ("a.3mf", components([(n + 1, n) for n in range(1, 60)]), "instances.*limit"),
        ("a.3mf", samples.threemf(more={"bomb": bytes(2**26)}), "unpacks to.*limit"),
        (
            "a.toml",
            "[[models]]\nshape = 'sphere'\ndetail = 513",
            "detail must be a whole number from 1 to 512",
        ),
    ],
    ids=lambda value: value if len(value) < 30 and isinstance(value, str) else "",
)
def test_a_broken_file_gets_one_sentence_and_takes_little_memory(load, name, content, cause):
    tracemalloc.start()
    try:
        with pytest.raises(viewer.InputError, match=f"{re.escape(name)}: .*{cause}") as refusal:
            load(name, content)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
    assert "\n" not in str(refusal.value)


def test_instances_count_toward_the_limit_on_triangles(load, monkeypatch):
    monkeypatch.setattr(limits, "TRIANGLES", 12)
    load("a.glb", gltf_with(nodes=[{"mesh": 0}] * 2))
    with pytest.raises(viewer.InputError, match="18 triangles"):
        load("a.glb", gltf_with(nodes=[{"mesh": 0}] * 3))


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("KEYFRAME_VALUES", "keyframes"), ("MORPH_VALUES", "morph targets"), ("INFLUENCES", "joints")],
)
def test_an_animated_file_past_a_limit_is_refused(load, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(viewer.InputError, match=f"{cause}.*limit"):
        load("a.glb", MOVING["moving.glb"])


def test_a_texture_past_the_limit_is_refused_by_its_header(load):
    image = samples.png([[0]])
    header = b"IHDR" + struct.pack(">II", 60_000, 60_000) + image[24:29]
    image = image[:12] + header + struct.pack(">I", zlib.crc32(header)) + image[33:]
    with pytest.raises(viewer.InputError, match=r"big\.png is 60000x60000, and the limit"):
        load("a.obj", "usemtl a\n" + OBJ, {"a.mtl": "newmtl a\nmap_Kd big.png", "big.png": image})


def test_a_scene_file_past_the_limit_is_refused(load):
    with pytest.raises(viewer.InputError, match="limit"):
        load("a.toml", b"#" * (limits.SCENE_FILE_BYTES + 1))


@pytest.mark.parametrize("name", DAMAGED)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(st.data())
def test_a_cut_or_corrupted_file_is_a_model_or_an_input_error(load, renderer, name, data):
    content = bytearray(DAMAGED[name])
    scraps = st.binary(max_size=4) | st.sampled_from([b"-", b"9" * 12, b"nan", b"1e99", b"\n", b"\xff" * 4])
    for at, length, scrap in data.draw(
        st.lists(st.tuples(st.integers(0, len(content)), st.integers(0, 4), scraps), max_size=3)
    ):
        content[at : at + length] = scrap
    with (
        contextlib.suppress(viewer.InputError),
        warnings.catch_warnings(action="ignore", category=viewer.InputWarning),
    ):
        scene = load(name, bytes(content[: data.draw(st.none() | st.integers(0, len(content)))])).replace(
            time=0.3
        )
        assert np.isfinite(renderer.render(scene, layers=["radiance"]).layers["radiance"]).all()
