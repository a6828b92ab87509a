"""No output is ever cut short or half written. A limit on a file's size stands for a full disk."""

import os
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager, suppress

import numpy as np
import pytest

import viewer
from viewer.files import disk
from viewer.files.images import pictures
from viewer.files.images.exr import read_exr
from viewer.files.meshes.colored_meshes import ColoredMesh, save_colored_mesh

resource = pytest.importorskip("resource", reason="Windows has no limit on a file's size")

NOISE = np.random.default_rng(0).integers(0, 256, (3, 64, 64, 3), np.uint8)
CLOUD = ColoredMesh(NOISE[0].reshape(-1, 3) / 7, NOISE[1].reshape(-1, 3) / 255, np.zeros((0, 3), int))
WRITERS = {
    **dict.fromkeys(["a.png", "a.jpg", "a.webp"], lambda path: pictures.save_image(path, NOISE[0])),
    **dict.fromkeys(["a.npy", "a.exr"], lambda path: pictures.save_array(path, NOISE[0] / 7)),
    **dict.fromkeys(["film.gif", "film.webp"], lambda path: pictures.save_animation(path, list(NOISE), 20)),
    **dict.fromkeys(["a.ply", "a.glb", "a.csv"], lambda path: save_colored_mesh(path, CLOUD)),
    "film.mp4": lambda path: pictures.save_video(path, NOISE, 20),
    "a.toml": lambda path: viewer.save(viewer.Scene(caption="words " * 99), path),
}


@contextmanager
def room_for(size):
    """Bytes in any one file."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("fraction", [0.1, 0.5, 0.999])
@pytest.mark.parametrize("name", WRITERS)
def test_a_full_disk_is_an_error_and_keeps_the_good_file(tmp_path, name, fraction):
    if name.endswith(".mp4"):
        pytest.importorskip("av")
    path = tmp_path / name
    WRITERS[name](path)
    good = path.read_bytes()
    with pytest.raises(viewer.InputError, match=f"{name}: .* cannot be written"):
        with room_for(int(fraction * len(good))):
            WRITERS[name](path)
    assert path.read_bytes() == good
    assert os.listdir(tmp_path) == [name]


def test_a_failed_write_counts_even_if_its_writer_swallows_it(tmp_path):
    with pytest.raises(viewer.InputError, match="cannot be written"):
        with disk.replacing(tmp_path / "a") as file, room_for(10), suppress(OSError):
            file.write(bytes(100_000))
    assert not os.listdir(tmp_path)


def test_a_killed_writers_file_is_removed_by_the_next_and_a_live_ones_is_not(tmp_path):
    abandoned = tmp_path / ".phongview-0123456789ab.part"
    abandoned.write_text("half")
    os.utime(abandoned, (0, 0))
    with disk.replacing(tmp_path / "a") as file:
        assert not abandoned.exists()
        file.write(b"whole")
        disk.remove_partial_files(tmp_path, min_age=0)
    assert os.listdir(tmp_path) == ["a"]


def test_a_terminated_command_leaves_no_part_file(tmp_path):
    pytest.importorskip("av")
    command = [sys.executable, "-m", "viewer", "turntable", "example:top.obj", "--frames", "99999"]
    with subprocess.Popen([*command, "-o", "a.mp4", "--size", "16x16"], cwd=tmp_path) as process:
        while not list(tmp_path.glob(".*.part")):
            assert process.poll() is None
            time.sleep(0.01)
        process.terminate()
    assert (process.returncode, os.listdir(tmp_path)) == (128 + signal.SIGTERM, [])


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is always full")
def test_a_report_to_a_full_disk_is_one_sentence():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "viewer", "info", "example:top.obj"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (1, "phongview: The output: No space left on device.\n")


def test_an_exr_is_read_with_no_room_in_the_temporary_folder(tmp_path):
    pictures.save_array(tmp_path / "sky.exr", NOISE[0] / 8)
    data = (tmp_path / "sky.exr").read_bytes()
    with room_for(100):
        pixels = read_exr(data, 10**6)
    assert np.array_equal(pixels[..., :3], NOISE[0] / 8)


@pytest.mark.parametrize("name", ["a.zip", "a.usdc"])
def test_a_full_temporary_folder_is_named_as_the_cause(tmp_path, name):
    path = tmp_path / name
    if name == "a.zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.obj", "v 0 0 0")
            archive.writestr("texture.png", bytes(5000))
    else:
        pytest.importorskip("pxr")
        path.write_bytes(b"#usda 1.0" + b" " * 5000)
    with pytest.raises(viewer.InputError, match=f"{name}: .* room in the temporary folder"), room_for(1000):
        viewer.load(path)
