import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image

import viewer
from viewer.files.images.textures import decode_image

SMALL = "--size", "48x36", "--views", 3
SLOW = 'trace = { samples = 1000000 }\n[[models]]\nshape = "knot"'
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it finds workers through /proc")


@pytest.fixture
def models(tmp_path):
    for folder, mesh in (("a", trimesh.creation.box((1, 2, 3))), ("b", trimesh.creation.torus(1, 0.3))):
        (tmp_path / "in" / folder).mkdir(parents=True)
        mesh.export(tmp_path / "in" / folder / "part.ply")
    trimesh.creation.cone(1, 2).export(tmp_path / "in/a/part.stl")
    return tmp_path / "in"


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob("*/[0-9c]*.*")
    }


def statuses(folder):
    return {
        Path(row["path"]).name: row["status"] for row in json.loads(Path(folder, "report.json").read_text())
    }


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def start(tmp_path, *words):
    command = [sys.executable, "-m", "viewer", "batch", *map(str, words)]
    return subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def children(process):
    return [
        int(pid)
        for task in Path(f"/proc/{process.pid}/task").glob("*/children")
        for pid in task.read_text().split()
    ]


def test_samples_sets_the_anti_aliasing(run, tmp_path):
    (tmp_path / "a.toml").write_text('lights = []\nambient = 1\n[[models]]\nshape = "sphere"')

    def colours(samples):
        run("batch", "a.toml", "-o", samples, "--size", "48x36", "--views", 1, "--samples", samples)
        with Image.open(f"{samples}/a.toml/000.png") as image:
            return len(image.getcolors())

    # The ball has one colour, and covers from none to all of a pixel's samples.
    assert (colours(1), colours(4)) == (2, 5)


def test_each_model_gets_its_views_layers_and_cameras_whatever_the_jobs(run, models):
    assert run("batch", "in", "-o", "one", *SMALL, "--layer", "depth", "--jobs", 1) == (
        0,
        "3 rendered, 0 unchanged, 0 failed\n",
        "",
    )
    run(
        "batch",
        "in/a",
        "in/b/part.ply",
        "in/a/part.ply",
        "-o",
        "two",
        *SMALL,
        "--layer",
        "depth",
        "--jobs",
        2,
    )
    one, two = contents("one"), contents("two")
    assert len(one) == 21 and one == {
        name.replace("part.stl", "a/part.stl"): data for name, data in two.items()
    }
    cameras = json.loads(one["a/part.ply/cameras.json"])
    assert len({str(entry["t"]) + str(entry["R"]) for entry in cameras}) == 3
    camera = viewer.Camera.from_opencv(*(cameras[1][key] for key in ("K", "R", "t", "size")))
    depth = viewer.render(viewer.load("in/a/part.ply"), (48, 36), camera=camera, layers="depth").layers[
        "depth"
    ]
    assert np.load("one/a/part.ply/001.depth.npy") == pytest.approx(depth, rel=1e-5)


def test_a_second_run_redoes_only_what_is_missing_or_changed(run, models, tmp_path):
    def rewritten(*more):
        before = {path: path.stat().st_mtime_ns for path in tmp_path.glob("out/*/*/0*")}
        assert run("batch", "in", "-o", "out", *SMALL, "--jobs", 1, *more)[0] == 0
        now = tmp_path.glob("out/*/*/0*")
        return sorted(
            p.relative_to(tmp_path / "out").as_posix() for p in now if before.get(p) != p.stat().st_mtime_ns
        )

    assert len(rewritten()) == 9
    assert rewritten() == []
    (tmp_path / "out/a/part.stl/001.png").unlink()
    (tmp_path / "out/a/part.stl/notes.txt").write_text("mine")
    trimesh.creation.icosphere(1).export(models / "b/part.ply")
    assert rewritten() == ["a/part.stl/001.png", *(f"b/part.ply/00{view}.png" for view in range(3))]
    assert {name[-9:] for name in rewritten("--layer", "depth")} == {"depth.npy"}
    assert len(rewritten("--views", 2)) == 6
    assert sorted(os.listdir("out/a/part.stl")) == [
        ".phongview.json",
        "000.png",
        "001.png",
        "cameras.json",
        "notes.txt",
    ]


def test_a_broken_file_a_missing_one_and_a_hang_each_cost_one_model(run, models):
    (models / "broken.obj").write_text("f 1 2 3\nv 0 0 0\n")
    (models / "slow.toml").write_text(SLOW)
    status, printed, errors = run("batch", "in", "gone.ply", "-o", "out", *SMALL, "--timeout", 6, "--jobs", 1)
    assert (status, printed) == (1, "3 rendered, 0 unchanged, 3 failed\n")
    assert all(
        words in errors
        for words in ("broken.obj: ", "gone.ply: ", "slow.toml: it took more than the limit of 6 s")
    )
    assert {name for name, status in statuses("out").items() if status == "failed"} == {
        "broken.obj",
        "gone.ply",
        "slow.toml",
    }


@on_linux
def test_a_killed_worker_costs_one_model(models, tmp_path):
    (models / "0.toml").write_text(SLOW)
    with start(tmp_path, "in", "-o", "out", *SMALL, "--jobs", 1) as batch:
        wait_for((tmp_path / "out/0.toml").exists)
        os.kill(children(batch)[0], signal.SIGKILL)
        printed, errors = batch.communicate(timeout=90)
    assert (batch.returncode, printed) == (1, "3 rendered, 0 unchanged, 1 failed\n")
    assert "0.toml: its worker was killed" in errors


@on_linux
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_an_interruption_leaves_whole_files_and_no_workers(models, tmp_path, how):
    def is_gone(pid):
        return not Path(f"/proc/{pid}").exists() or " Z " in Path(f"/proc/{pid}/stat").read_text()

    with start(tmp_path, "in", "-o", "out", "--views", 900, "--jobs", 2) as batch:
        wait_for(lambda: list(tmp_path.glob("out/*/*/002.png")))
        workers = children(batch)
        batch.send_signal(getattr(signal, how))
        assert "Traceback" not in batch.communicate(timeout=90)[1]
    wait_for(lambda: all(map(is_gone, workers)))
    for path in tmp_path.glob("out/*/*/*.png"):
        with Image.open(path) as image:
            assert np.asarray(image).shape == (512, 512, 3)
    assert how == "SIGKILL" or not list(tmp_path.rglob("*.part"))


@on_linux
@pytest.mark.parametrize("first_is_killed", [False, True])
def test_a_second_batch_waits_for_the_first_and_then_all_pictures_are_its_own(
    models, tmp_path, first_is_killed
):
    words = "in", "-o", "out", "--views", 40, "--size", "16x16", "--jobs", 1, "--set"
    with start(tmp_path, *words, "background=red") as first:
        wait_for(lambda: list(tmp_path.glob("out/*/*/000.png")))
        first.send_signal(signal.SIGSTOP)
        with start(tmp_path, *words, "background=blue") as second:
            said = second.stderr.readline()
            first.send_signal(signal.SIGKILL if first_is_killed else signal.SIGCONT)
            second.communicate(timeout=90)
        first.communicate(timeout=90)
    assert "another batch is writing there" in said and second.returncode == 0
    corners = [decode_image(path.read_bytes(), "", 256).pixels[0, 0] for path in tmp_path.rglob("*.png")]
    assert np.array_equal(corners, [(0, 0, 255, 255)] * 120)
    assert not list(tmp_path.rglob("*.lock"))


def test_a_gpu_that_is_not_there_is_one_sentence(run, models):
    status, _, errors = run("batch", "in", "-o", "out", "--gpu", 15)
    assert status == 1 and errors.startswith("phongview: There is no GPU 15") and errors.count("\n") == 1


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, on loopback."""
    started, address_file = [], tmp_path / "scheduler.json"

    def launch(program, *options):
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{program}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", address_file, *options]
        started.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        launch("scheduler", "--port", "0")
        wait_for(lambda: address_file.exists() and address_file.read_text().endswith("}"))
        for _ in range(2):
            launch("worker", "--nthreads", "1", "--no-nanny")
        yield json.loads(address_file.read_text())["address"], started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.exhaustive
@on_linux
def test_a_cluster_writes_the_same_pictures_though_a_worker_is_killed(run, models, cluster, tmp_path):
    address, workers = cluster
    options = "--size", "48x36", "--views", 60, "--layer", "face_id"
    with start(tmp_path, "in", "-o", "far", *options, "--scheduler", address) as batch:
        wait_for(lambda: list(tmp_path.glob("far/*/*/001.png")))
        next(worker for worker in workers if children(worker)).kill()
        printed, errors = batch.communicate(timeout=120)
    assert (batch.returncode, printed) == (0, "3 rendered, 0 unchanged, 0 failed\n"), errors
    run("batch", "in", "-o", "near", *options)
    assert contents(tmp_path / "far") == contents("near")


@pytest.mark.exhaustive
@on_linux
def test_a_cluster_stops_drawing_once_its_client_has_gone(cluster, tmp_path):
    address, workers = cluster
    (tmp_path / "slow.toml").write_text(SLOW)
    with start(tmp_path, "slow.toml", "-o", "out", "--size", "16x16", "--scheduler", address) as batch:
        wait_for(lambda: (tmp_path / "out/slow.toml/.phongview.json").exists())
        assert any(map(children, workers))
        batch.kill()
        batch.communicate()
    wait_for(lambda: not any(map(children, workers)))


def test_an_address_with_no_scheduler_is_one_sentence(models, tmp_path):
    with start(tmp_path, "in", "-o", "out", "--scheduler", "nonsense://") as batch:
        errors = batch.communicate(timeout=90)[1]
    assert batch.returncode == 1 and "no Dask scheduler answers" in errors and errors.count("\n") == 1
