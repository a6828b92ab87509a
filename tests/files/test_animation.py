"""glTF's nodes, skins and morph targets in time, against the specification's formulas in float64."""

import numpy as np
import pytest
from trimesh.transformations import quaternion_matrix, rotation_matrix, translation_matrix

import viewer
from tests.files.samples import POINTS, TRIANGLES, Gltf, card, moving
from viewer.files.loading import render_list_of
from viewer.scene.edit import with_settings

FRONT = {"position": (0.5, 1, 9), "target": (1, 1, 0)}


def corners_at(scene, time, **keys):
    scene = with_settings(
        scene, [("time", time), *((f"models.0.{key}", value) for key, value in keys.items())]
    )
    (batch,) = render_list_of(scene).batches
    return batch.world_vertices()[0][0][batch.mesh.triangles]


@pytest.mark.parametrize(
    ("interpolation", "values", "expected"),
    [
        ("STEP", [2, 6], {0: 2, 1: 2, 2.9: 2, 3: 6, 9: 6}),
        ("LINEAR", [2, 6], {-1: 2, 1.5: 3, 9: 6}),
        # x = t^3 has the slopes 3 and 27 at its keyframes, and a Hermite spline gives a cubic back exactly.
        ("CUBICSPLINE", [99, 1, 3, 27, 27, 99], {0: 1, 1.5: 3.375, 2.5: 15.625, 9: 27}),
    ],
)
def test_each_interpolation(load, interpolation, values, expected):
    gltf = Gltf().animate(0, "translation", [1, 3], np.outer(values, (1, 0, 0)), interpolation)
    scene = load("a.glb", gltf.glb())
    assert corners_at(scene, None) == pytest.approx(POINTS[TRIANGLES])
    for time, x in expected.items():
        assert corners_at(scene, time) == pytest.approx(POINTS[TRIANGLES] + (x, 0, 0))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_rotation_is_steady_and_takes_the_short_way(load, sign):
    end = sign * np.array([0, 0, np.sin(1.2), np.cos(1.2)])
    scene = load("a.glb", Gltf().animate(0, "rotation", [0, 1], [(0, 0, 0, 1), end]).glb())
    assert corners_at(scene, 0.25) == pytest.approx(
        POINTS[TRIANGLES] @ rotation_matrix(0.6, (0, 0, 1))[:3, :3].T, abs=1e-6
    )


def test_a_morphed_and_skinned_vertex_agrees_with_float64(load):
    random, count = np.random.default_rng(0), 8

    def floats(*shape):
        return random.uniform(0.3, 1, shape).astype("f4")

    moves, turns, scales, binds, target = (
        floats(count, 3),
        floats(count, 4),
        floats(count, 3),
        floats(count, 4, 4),
        floats(5, 3),
    )
    binds[:, 3], weights = (0, 0, 0, 1), floats(5, 8)
    weights /= weights.sum(axis=1, keepdims=True)
    joints = np.array([random.permutation(count) for _ in POINTS], "u1")
    gltf = Gltf().with_attributes(
        JOINTS_0=joints[:, :4], JOINTS_1=joints[:, 4:], WEIGHTS_0=weights[:, :4], WEIGHTS_1=weights[:, 4:]
    )
    gltf.primitive["targets"] = [{"POSITION": gltf.add(target)}]
    gltf["nodes"] = [{"mesh": 0, "skin": 0, "scale": [7, 7, 7]}] + [
        {"rotation": turns[j].tolist(), "scale": scales[j].tolist(), "children": [j + 2][: count - 1 - j]}
        for j in range(count)
    ]
    gltf["skins"] = [
        {
            "joints": [*range(1, count + 1)],
            "inverseBindMatrices": gltf.add(binds.swapaxes(1, 2).reshape(-1, 16)),
        }
    ]
    for j in range(count):
        gltf.animate(j + 1, "translation", [0, 2], [0 * moves[j], moves[j]])
    scene = load("a.glb", gltf.animate(0, "weights", [0, 2], [0, 1]).glb())

    world, expected = np.eye(4), np.zeros((5, 4))
    for j in range(count):
        world = (
            world
            @ translation_matrix(0.25 * moves[j])
            @ quaternion_matrix(np.roll(turns[j], 1))
            @ np.diag([*scales[j], 1])
        )
        expected += weights[joints == j][:, None] * (
            np.c_[POINTS + 0.25 * target, np.ones(5)] @ (world @ binds[j]).T
        )
    assert corners_at(scene, 0.5) == pytest.approx(expected[TRIANGLES, :3], abs=1e-6)


def test_the_layers_the_probe_shadows_and_the_tracer_see_the_pose(load, renderer):
    posed = POINTS * (2, 1, 1) + np.outer([0, 0, 0, 0, 1], (0, 0, 0.75))
    wall, light = (
        {"shape": "plane", "scale": 9, "rotate": (90, 0, 0), "translate": (0, 0, -1)},
        {"type": "point", "shadows": True},
    )
    scenes = [
        viewer.Scene(models=[load(name, gltf.glb()).models[0], wall], lights=[light], camera=FRONT, time=0.75)
        for name, gltf in (("a.glb", moving()), ("b.glb", Gltf(posed)))
    ]
    for trace in (None, {"samples": 1, "bounces": 0}):
        found, expected = (
            renderer.render(s.replace(trace=trace), layers=["radiance", "depth", "normal"]).layers
            for s in scenes
        )
        assert all(np.mean(np.abs(found[name] - expected[name]) > 1e-3) < 1e-3 for name in found)
    found, expected = (renderer.probe(scene, 110, 60) for scene in scenes)
    assert found["model"] == 0 and found["radiance"] == pytest.approx(expected["radiance"], abs=1e-4)


def test_a_skin_turns_the_normals_by_the_inverse_transpose(load):
    gltf = card().with_attributes(
        JOINTS_0=np.zeros((4, 4), "u1"), WEIGHTS_0=np.tile(np.float32([1, 0, 0, 0]), (4, 1))
    )
    shear = [1, 0, 1, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]  # z grows with x
    gltf.update(nodes=[{"mesh": 0, "skin": 0}, {"matrix": shear}], skins=[{"joints": [1]}])
    assert viewer.probe(load("a.glb", gltf.glb()), 8, 8, (17, 17))["normal"] == pytest.approx(
        (-(0.5**0.5), 0, 0.5**0.5), abs=1e-4
    )


def test_an_animation_is_chosen_by_name_or_number(load):
    gltf = (
        Gltf()
        .animate(0, "translation", [0], [(1, 0, 0)], name="Walk")
        .animate(0, "scale", [0], [(2, 2, 2)], name="Run")
    )
    scene, rest = load("a.glb", gltf.glb()), POINTS[TRIANGLES]
    for chosen, expected in {
        None: np.add(rest, (1, 0, 0)),
        "run": 2 * rest,
        1: 2 * rest,
        "all": 2 * rest + (1, 0, 0),
    }.items():
        assert corners_at(scene, 0, animation=chosen) == pytest.approx(expected)
    with pytest.raises(
        viewer.InputError, match=r"a\.glb: it has no animation 'Fly'; it has 0 'Walk', 1 'Run'"
    ):
        corners_at(scene, None, animation="Fly")


def test_the_floor_stays_under_a_jump(load):
    scene = load("a.glb", Gltf().animate(0, "translation", [0, 1], [(0, 0, 0), (0, 5, 0)]).glb()).replace(
        floor="y"
    )
    heights = [render_list_of(scene.replace(time=time)).batches[-1].to_world[0, 1, 3] for time in (0, 1)]
    assert heights == pytest.approx([0, 0], abs=0.01)


@pytest.fixture
def furnished(load):
    gltf = card().with_material(pbrMetallicRoughness={"metallicFactor": 0})
    gltf["materials"].append(
        {"pbrMetallicRoughness": {"baseColorFactor": [0.5, 0, 0, 1], "metallicFactor": 0}}
    )
    gltf.primitive["extensions"] = {
        "KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}
    }
    gltf["nodes"].append(
        {"camera": 0, "translation": [0, 0, 4], "extensions": {"KHR_lights_punctual": {"light": 0}}}
    )
    gltf["cameras"] = [{"name": "front", "type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.1}}]
    gltf["extensions"] = {
        "KHR_lights_punctual": {"lights": [{"type": "spot", "intensity": 8, "spot": {}}]},
        "KHR_materials_variants": {"variants": [{"name": "red"}]},
    }
    return load("a.glb", gltf.animate(1, "translation", [0], [(0, 0, 2)]).glb())


@pytest.mark.parametrize(("time", "distance"), [(None, 4), (0, 2)])
def test_the_files_camera_lights_and_variant_are_used_only_when_asked(
    furnished, renderer, tmp_path, time, distance
):
    plain = renderer.probe(furnished, 80, 60)
    assert len(plain["lights"]) == 3 and plain["material"]["kd"] == [1, 1, 1] and plain["V"][0] > 0.1
    scene = furnished.replace(
        models=[furnished.models[0].replace(camera="front", lights=True, variant="red")], time=time
    )
    camera, (light,) = renderer.render(scene).camera, renderer.probe(scene, 80, 60)["lights"]
    assert (*camera.position, camera.fov) == pytest.approx((0, 0, distance, np.degrees(0.5)))
    assert light["diffuse"] == pytest.approx(
        (0.5 / np.pi * 8 / distance**2, 0, 0), rel=1e-3
    )  # f E, with E = I / d^2
    viewer.save(scene, tmp_path / "a.toml")
    assert viewer.load(tmp_path / "a.toml") == scene


@pytest.mark.parametrize("placement", [{"scale": 10}, {"transform": np.diag([10, 10, 10, 1])}])
def test_a_file_that_is_scaled_up_with_its_camera_and_lights_looks_the_same(load, radiance, placement):
    gltf = card()
    gltf["nodes"].append(
        {"camera": 0, "translation": [0, 0, 3], "extensions": {"KHR_lights_punctual": {"light": 0}}}
    )
    gltf["cameras"] = [{"type": "orthographic", "orthographic": {"ymag": 2}}]
    gltf["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 20}]}}
    model = load("a.glb", gltf.glb()).models[0].replace(camera=0, lights=True)
    small, large = (radiance(viewer.Scene(models=[each])) for each in (model, model.replace(**placement)))
    assert large == pytest.approx(small, abs=1e-3)
