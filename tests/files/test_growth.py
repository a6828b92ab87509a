"""Work grows in step with the input, and what is past a limit is refused before it is built."""

import os
import sys
from functools import partial

import numpy as np
import pytest

import viewer
from tests.files import samples
from tests.files.samples import Gltf
from viewer.base import limits
from viewer.content import asset
from viewer.files import loading, side_files
from viewer.geometry.shapes import SHAPES, shape_mesh


@pytest.mark.parametrize("detail", [1, 2, 7])
@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_knows_its_count_of_triangles(name, detail):
    assert SHAPES[name].triangle_count(detail) == shape_mesh(name, detail).size


@pytest.mark.parametrize(
    "settings",
    [
        {"models": [{"shape": "sphere", "detail": detail} for detail in range(490, 513)]},
        {"models": [{"shape": "knot", "detail": 1}], "sweep": {"across": "models.0.detail=500:512:1"}},
    ],
    ids=["models", "sweep"],
)
def test_shapes_past_the_triangle_limit_are_never_built(renderer, monkeypatch, settings):
    def only_small(name, detail):
        assert detail == 1
        return shape_mesh(name, detail)

    monkeypatch.setattr(asset, "shape_mesh", only_small)
    with pytest.raises(viewer.InputError, match="100,000,000"):
        renderer.render(viewer.Scene(**settings))


def test_no_more_files_are_read_once_the_limit_is_passed(tmp_path, monkeypatch, calls):
    monkeypatch.setattr(limits, "TRIANGLES", 10)
    for number in range(5):
        (tmp_path / f"{number}.obj").write_text(samples.OBJ)  # six triangles
    read = calls(loading, "read_mesh")
    with pytest.raises(viewer.InputError, match="limit is 10"):
        _ = viewer.Scene(models=[{"path": path} for path in tmp_path.iterdir()]).bounds
    assert len(read) == 2


@pytest.mark.parametrize("is_shared", [False, True])
def test_many_accessors_with_no_data_are_refused(load, is_shared):
    gltf = Gltf()
    gltf["accessors"] = [{"componentType": 5126, "type": "VEC3", "count": 10**6}] * 90
    primitives = [{"attributes": {"POSITION": 0 if is_shared else number}} for number in range(90)]
    gltf["meshes"] = [{"primitives": primitives}]
    with pytest.raises(viewer.InputError, match="accessors with no data"):
        load("a.glb", gltf.glb())


def lines_run(work):
    """A measure of Python's work that does not depend on the machine."""
    count = 0

    def trace(*_):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(before)
    return count


def gltf_crowd(count, joints):
    gltf = samples.rigged()
    gltf["nodes"] = [{}] * (joints * count) + [{"mesh": 0, "skin": skin} for skin in range(count)]
    gltf["skins"] = [{"joints": list(range(joints * skin, joints * (skin + 1)))} for skin in range(count)]
    return "a.glb", gltf.glb()


def collada_crowd(count, joints):
    controller = f"""<library_controllers><controller id="c"><skin source="#g">
        <source id="j"><Name_array>bone</Name_array></source>
        <source id="b"><float_array>{samples.words(np.eye(4))}</float_array>
        <technique_common><accessor stride="16"/></technique_common></source>
        <source id="w"><float_array>1</float_array><technique_common><accessor stride="1"/></technique_common>
        </source><joints><input semantic="INV_BIND_MATRIX" source="#b"/></joints><vertex_weights>
        <input semantic="JOINT" source="#j"/><input semantic="WEIGHT" source="#w" offset="1"/>
        <vcount>{"1 " * 5}</vcount><v>{"0 " * 10}</v></vertex_weights>
        </skin></controller></library_controllers>"""
    bones = '<node sid="bone"/>' * joints
    figures = "".join(
        f'<node id="f{n}">{bones}'
        f'<instance_controller url="#c"><skeleton>#f{n}</skeleton></instance_controller></node>'
        for n in range(count)
    )
    return "a.dae", samples.collada(figures, more=controller)


@pytest.mark.parametrize("crowd", [gltf_crowd, collada_crowd])
def test_a_crowd_loads_with_work_in_step_with_its_skins(load, crowd):
    load(*crowd(1, 200))  # the imports
    few, many = (lines_run(partial(load, *crowd(count, 200))) for count in (5, 20))
    assert many < 4.4 * few


def test_a_folder_is_listed_once_for_many_missing_side_files_and_again_when_one_arrives(tmp_path, calls):
    os.utime(tmp_path, (0, 0))
    listed = calls(os, "listdir")
    for number in range(20):
        assert side_files.locate(tmp_path, f"{number}.mtl") is None
    assert len(listed) == 1
    (tmp_path / "7.MTL").touch()
    assert side_files.locate(tmp_path, "7.mtl").samefile(tmp_path / "7.MTL")
