"""Environment pictures, and radiance written as OpenEXR."""

import io

import numpy as np
import OpenEXR
import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from tests.files.samples import OBJ, png
from viewer.files.images.environments import environment_of

RGBE = np.random.default_rng(0).integers(125, 132, (4, 8, 4), np.uint8)
RGBE[:, 3:7] = RGBE[:, 3:4]
VALUES = RGBE[..., :3] / 256 * 2.0 ** (RGBE[..., 3:].astype(int) - 128)


def hdr(body, size="-Y 4 +X 8", header=""):
    return f"#?RADIANCE\n{header}FORMAT=32-bit_rle_rgbe\n\n{size}\n".encode() + body


def exr(pixels):
    OpenEXR.File({}, {"RGB": np.ascontiguousarray(pixels, np.float32)}).write(file := io.BytesIO())
    return file.getvalue()


RUNS = b"".join(
    b"\2\2\0\x08" + b"".join(bytes([3, *c[:3], 128 + 4, c[3], 1, c[7]]) for c in row.T) for row in RGBE
)
PICTURES = {
    "runs.hdr": hdr(RUNS),
    "plain.hdr": hdr(RGBE.tobytes()),
    "upward.hdr": hdr(RGBE[::-1].tobytes(), "+Y 4 +X 8"),
    "columns.hdr": hdr(RGBE.swapaxes(0, 1).tobytes(), "+X 8 -Y 4"),
    "exposed.hdr": hdr((RGBE + np.uint8([0, 0, 0, 2])).tobytes(), header="EXPOSURE=4\n"),
    "a.exr": exr(VALUES),
    "misnamed.hdr": exr(VALUES),
}


@pytest.fixture
def read(load):
    def pixels(name, data):
        scene = load("a.toml", f'[environment]\npath = "{name}"', {name: data})
        return environment_of(scene.environment).pixels

    return pixels


@pytest.mark.parametrize("name", PICTURES)
def test_each_layout_gives_the_same_radiance(read, name):
    assert np.array_equal(read(name, PICTURES[name]), VALUES)


def test_an_8_bit_picture_is_srgb_and_negative_light_is_none(read):
    assert read("a.png", png([[[255, 128, 0]]]))[0, 0] == pytest.approx((1, 0.2159, 0), abs=1e-4)
    assert read("a.exr", exr([[[-0.1, 2, 0]]])).tolist() == [[[0, 2, 0]]]


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.hdr", hdr(RUNS)[:-9], "cut short"),
        ("a.hdr", hdr(RUNS, "-Y 90000 +X 90000"), "90,?000"),
        ("a.hdr", hdr(b"", "-Y 0 +X 0"), "no pixels"),
        ("a.hdr", b"", "empty"),
        ("a.exr", exr(VALUES)[:-40], "cut short"),
        ("a.exr", exr([[[np.nan, 0, 0]]]), "not finite"),
        ("a.exr", exr([[[np.inf, 0, 0]]]), "not finite"),
        ("a.png", png(RGBE[..., :3])[:-60], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_picture_gets_one_sentence(tmp_path, capfd, name, data, cause):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(viewer.InputError, match=f"{name}: .*{cause}"):
        viewer.render(viewer.Scene(environment={"path": tmp_path / name}), (8, 8))
    assert capfd.readouterr() == ("", "")


def test_a_corrupt_hdr_is_read_or_refused(read):
    @given(st.integers(0, len(hdr(RUNS)) - 1), st.integers(0, 255))
    def check(at, byte):
        data = bytearray(hdr(RUNS))
        data[at] = byte
        try:
            assert np.isfinite(read(f"{at}-{byte}.hdr", data)).all()
        except viewer.InputError as error:
            assert ".hdr: " in str(error)

    check()


def test_a_saved_scene_finds_its_environment_from_another_folder(load, tmp_path):
    scene = load("a.toml", '[environment]\npath = "sky.hdr"\nrotate = 30', {"sky.hdr": hdr(RUNS)})
    scene = scene.replace(ambient_field={"samples": [{"position": (0, 1, 0), "color": 0.5}]})
    (tmp_path / "b").mkdir()
    viewer.save(scene, tmp_path / "b/b.toml")
    assert '"../sky.hdr"' in (tmp_path / "b/b.toml").read_text()
    again = viewer.load(tmp_path / "b/b.toml")
    assert again.environment.path.samefile(tmp_path / "sky.hdr") and again.environment.rotate == 30
    assert again.ambient_field == scene.ambient_field


def test_exr_output_is_the_radiance_and_never_replaces_the_environment(run, tmp_path):
    (tmp_path / "a.obj").write_text(OBJ)
    (tmp_path / "sky.exr").write_bytes(exr(VALUES))
    words = "render", "a.obj", "--size", "24x16", "--set", "environment.path=sky.exr", "--set", "exposure=3"
    assert run(*words, "-o", "a.exr")[0] == run(*words, "-o", "a.npy")[0] == 0
    assert np.array_equal(OpenEXR.File("a.exr").channels()["RGB"].pixels, np.load("a.npy"))
    assert run(*words, "-o", "sky.exr")[0] == 1 and (tmp_path / "sky.exr").read_bytes() == exr(VALUES)
