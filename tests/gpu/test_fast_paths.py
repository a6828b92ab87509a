"""Each fast path gives the plain path's picture."""

from concurrent.futures import ThreadPoolExecutor

import moderngl
import numpy as np
import pytest
import trimesh

import viewer
from tests.makers import ball, model_of, random_lights, textured_ball
from viewer.files.meshes.reading import read_mesh
from viewer.geometry import watertight
from viewer.geometry.meshlets import Meshlets
from viewer.geometry.simplify import simplify
from viewer.geometry.watertight import watertight_orientation
from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.draw_calls import DrawCall
from viewer.gpu.meshes.mesh_buffers import MeshBuffers
from viewer.gpu.passes import deferred as deferred_pass
from viewer.gpu.passes import depth_complexity
from viewer.prepare.render_list import RenderList

POINTS, FACES, _ = ball(4)
LUMPY = POINTS * (1 + 0.2 * np.sin(5 * POINTS).prod(axis=1, keepdims=True))
PUSHED_THROUGH = POINTS - (0, 0, 3) * np.exp(-((POINTS - (0, 0, 1)) ** 2).sum(axis=1, keepdims=True) / 0.05)
CUBE = trimesh.creation.box()


def beside(points, faces):
    return np.vstack([LUMPY, points]), np.vstack([FACES, faces + len(LUMPY)])


MESHES = {
    "closed": (LUMPY, FACES, 1),
    "inside out": (LUMPY, FACES[:, ::-1], -1),
    "unwelded": (LUMPY[FACES].reshape(-1, 3), np.arange(FACES.size).reshape(-1, 3), 1),
    "open": (LUMPY, FACES[LUMPY[FACES][:, 0, 2] < 0.7], 0),
    "mixed winding": (LUMPY, np.vstack([FACES[:900, ::-1], FACES[900:]]), 0),
    "two solids": (*beside(np.add(CUBE.vertices, (1, 0.3, 0.6)), CUBE.faces), 1),
    "a speck inside out": (*beside(CUBE.vertices / 500 + (1.3, 0.3, 0.6), CUBE.faces[:, ::-1]), 0),
    "pushed through itself": (PUSHED_THROUGH, FACES, 0),
    "both sides given": (LUMPY, np.vstack([FACES, FACES[:, ::-1]]), 0),
}
CAMERAS = {
    "outside": {"position": (1, 2, 3)},
    "behind": {"position": (0.5, -1, -4)},
    "close": {"position": (1.4, 0, 0.8), "target": (0, 0, 1), "fov": 100},
    "inside": {"position": (0.1, 0, 0.3)},
    "near plane through it": {"position": (0, 0.3, 0.5), "projection": "orthographic", "height": 3},
    "orthographic": {"position": (-3, 1, 2), "projection": "orthographic", "height": 3},
}
LIGHTS = random_lights(np.random.default_rng(0), 9)


@pytest.fixture(scope="module")
def plain_radiance():
    with viewer.Renderer((161, 121), samples=1) as renderer:

        def draw(scene):
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(RenderList, "worth_reordering", lambda *_: set())
                patch.setattr(RenderList, "small_but_worth_culling", lambda *_: set())
                patch.setattr(deferred_pass, "worth_deferring", lambda *_: None)
                return renderer.render(scene, layers=["radiance"]).layers["radiance"]

        yield draw


@pytest.fixture
def deferred(calls):
    return calls(deferred_pass, "light_gbuffer")


def assert_same(fast, plain):
    assert plain.std(axis=(0, 1)).any()
    # At a silhouette a front and a back triangle have one depth, and rounding picks between them.
    assert (np.abs(fast - plain).max(axis=2) > 1e-3).sum() <= 2


@pytest.mark.parametrize("name", MESHES)
def test_only_a_solid_counts_as_one(name):
    points, faces, winding = MESHES[name]
    assert watertight_orientation((points / 3).astype(np.float32), faces) == winding


@pytest.mark.parametrize(("name", "is_star"), [("closed", True), ("inside out", True), ("two solids", False)])
def test_a_star_shaped_solid_needs_no_test_rays(calls, name, is_star):
    points, faces, winding = MESHES[name]
    searches = calls(watertight, "_folds")
    assert watertight_orientation((points / 3).astype(np.float32), faces) == winding
    assert bool(searches) != is_star


@pytest.mark.parametrize(
    ("shape", "count", "is_culled"), [("torus", 3, True), ("torus", 40, False), ("plane", 3, False)]
)
def test_a_few_small_solids_lose_their_far_sides(radiance, plain_radiance, calls, shape, count, is_culled):
    models = [
        {
            "shape": shape,
            "detail": 4 if shape == "torus" else 16,
            "translate": (3 * x, 0, 0),
            "material": {"diffuse": 1 / (x + 1)},
        }
        for x in range(count)
    ]
    scene = viewer.Scene(models=models, lights=LIGHTS)
    plain = plain_radiance(scene)
    enabled = calls(moderngl.Context, "enable")  # which only culling calls in such a frame
    assert_same(radiance(scene), plain)
    assert bool(enabled) == is_culled


@pytest.mark.parametrize("scale", [1, (-1, 0.8, 1.2)], ids=["plain", "mirrored"])
@pytest.mark.parametrize("name", MESHES)
def test_any_mesh_from_anywhere(radiance, plain_radiance, deferred, name, scale):
    scene = viewer.Scene(models=[model_of(*MESHES[name][:2], scale=scale)], lights=LIGHTS)
    for camera in CAMERAS.values():
        scene = scene.replace(camera={"target": (0, 0, 0)} | camera)
        assert_same(radiance(scene), plain_radiance(scene))
    assert len(deferred) == len(CAMERAS)


@pytest.mark.parametrize(
    "settings",
    [
        {"shading": "flat"},
        {"shading": "gouraud"},
        {"sides": "front"},
        {"mark_back_faces": True},
        {"wireframe": True},
        {"depth_cue": {}},
    ],
    ids=str,
)
def test_any_setting_with_instances_and_other_models(radiance, plain_radiance, deferred, settings):
    model = model_of(*MESHES["inside out"][:2])
    models = [model, model.replace(translate=(1, 1, 0), rotate=(0, 160, 0)), {"shape": "plane", "scale": 2}]
    scene = viewer.Scene(models=models, lights=LIGHTS, **settings)
    assert_same(radiance(scene), plain_radiance(scene))
    assert bool(deferred) == (scene.shading != "gouraud" and not scene.mark_back_faces)


def test_vertex_colours_follow_their_vertices(radiance, plain_radiance, deferred):
    colors = np.random.default_rng(0).integers(0, 256, (len(LUMPY), 3), np.uint8)
    scene = viewer.load(trimesh.Trimesh(POINTS, FACES, vertex_colors=colors)).replace(lights=LIGHTS)
    assert np.abs(radiance(scene) - plain_radiance(scene)).max() < 1e-3 and deferred


def test_encoding_while_drawing_gives_the_same_bytes(renderer):
    scene = viewer.Scene(models=[model_of(LUMPY, FACES), {"shape": "torus", "scale": 2}], lights=LIGHTS)
    assert np.array_equal(renderer.render(scene).color, renderer.render(scene, layers=["radiance"]).color)


def test_a_solid_is_drawn_without_most_of_its_far_side(renderer, calls):
    drawn = calls(moderngl.VertexArray, "render")
    renderer.render(viewer.Scene(models=[{"shape": "sphere", "detail": 100}]))
    assert sum(call["vertices"] for call in drawn) / 3 == pytest.approx(0.4 * 200_000, rel=0.25)


def test_a_thousand_instances_cost_one_draw_call(renderer, calls):
    drawn = calls(moderngl.VertexArray, "render")
    renderer.render(
        viewer.Scene(models=[{"shape": "cube", "detail": 1, "translate": (3 * x, 0, 0)} for x in range(1000)])
    )
    assert [call["instances"] for call in drawn if "instances" in call] == [1000]


def test_a_change_of_look_uploads_no_mesh_and_a_change_of_amount_compiles_nothing(renderer, calls):
    def scene(amount, **settings):
        light = {"type": "spot", "intensity": amount, "exponent": amount, "attenuation": (1, amount, 0)}
        model = {"shape": "knot", "material": {"shininess": amount, "specular": amount, "emission": amount}}
        return viewer.Scene(models=[model], lights=[light], ambient=amount, **settings)

    renderer.render(scene(1))
    cache, compiles = calls(MeshBuffers, "__init__"), calls(moderngl.Context, "program")
    for amount in (0, 0.5, 100):
        renderer.render(scene(amount))
    assert not compiles
    renderer.render(scene(1, shading="gouraud"))
    assert not cache


def test_opaque_materials_share_the_programs_that_draw_only_depth(calls):
    models = [textured_ball(), {"shape": "cube"}]
    scene = viewer.Scene(models=models, ambient_occlusion=True, lights=[{"type": "point", "shadows": True}])
    compiles = calls(moderngl.Context, "program")
    viewer.render(scene, (16, 16), 1, layers=["depth"])
    fragments = [call["fragment_shader"] for call in compiles]
    for output in ("out vec2 reach", "dither_threshold", "depth_and_normal"):
        assert sum(output in text for text in fragments) == 1
    assert not any("evaluate_lights" in call["vertex_shader"] for call in compiles)


def test_past_a_few_lights_one_more_compiles_nothing(renderer, calls):
    scene = viewer.Scene(models=[{"shape": "cube"}], lights=[{"type": "directional"}] * 9)
    renderer.render(scene)
    compiles = calls(moderngl.Context, "program")
    for kind in ("directional", "point", "spot"):
        renderer.render(scene := scene.replace(lights=[*scene.lights, {"type": kind}]))
    assert not compiles


def test_a_coarse_mesh_is_small_and_keeps_the_shape():
    points, faces, _ = ball(6)
    coarse = simplify(points.astype(np.float32), faces, 5000)
    assert 2500 < len(coarse) < 6500
    assert trimesh.Trimesh(points, coarse, process=False).volume == pytest.approx(4 / 3 * np.pi, rel=0.02)


def test_moving_one_model_makes_no_new_draw_call_and_gives_a_fresh_renderers_picture(renderer, calls):
    models = [viewer.Model(shape="cone", detail=2, translate=(3 * x, x * x, 0)) for x in range(4)]
    renderer.render(viewer.Scene(models=models))
    made = calls(DrawCall, "__init__")
    scenes = [
        viewer.Scene(models=[*models[:3], models[3].replace(rotate=(0, 0, 70), scale=3)]),
        viewer.Scene(models=models),
        viewer.Scene(models=[*models, models[0].replace(translate=(0, 9, 0))]),
    ]
    pictures = [renderer.render(scene).color for scene in scenes]
    assert not made
    for scene, picture in zip(scenes, pictures, strict=True):
        assert np.array_equal(picture, viewer.render(scene, (161, 121), 1).color)


def test_the_bounding_sphere_reaches_the_farthest_vertex_of_any_instance():
    random, model = np.random.default_rng(0), model_of(*MESHES["pushed through itself"][:2])
    models = [
        model.replace(translate=random.normal(size=3), rotate=random.uniform(0, 360, 3)) for _ in range(50)
    ]
    render_list = RenderList(viewer.Scene(models=models))
    points = render_list.batches[0].world_vertices()[0].reshape(-1, 3)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    assert np.hstack(render_list.bounding_sphere) == pytest.approx(
        [*centre, np.linalg.norm(points - centre, axis=1).max()]
    )


SEVERAL = {
    "alone": [model_of(LUMPY, FACES)],
    "on a floor": [model_of(LUMPY, FACES), {"shape": "plane", "scale": 2}],
    "with every map": [textured_ball()],
    "transparent": [model_of(LUMPY, FACES, material={"opacity": 0.5})],
}


@pytest.mark.parametrize("name", SEVERAL)
def test_four_samples_deferred_and_scissored_give_the_forward_picture(monkeypatch, deferred, name):
    scene = viewer.Scene(models=SEVERAL[name], lights=LIGHTS, camera={"position": (2, 2, 5)})
    monkeypatch.setattr(deferred_pass, "_MIN_WORK", 0)
    fast = viewer.render(scene, (240, 150), layers="radiance")
    assert deferred
    monkeypatch.setattr(deferred_pass, "worth_deferring", lambda *_: None)
    monkeypatch.setattr("viewer.gpu.meshes.scissor._MAX_BATCHES", 0)
    plain = viewer.render(scene, (240, 150), layers="radiance")
    assert np.quantile(np.abs(fast.color.astype(int) - plain.color), 0.999) <= 1
    assert np.abs(fast.layers["radiance"] - plain.layers["radiance"]).mean() < 1e-4


def test_a_transparent_frame_waits_for_the_gpu_once_before_it_is_read(calls):
    scene = viewer.Scene(models=[{"shape": "torus", "material": {"opacity": 0.5}}])
    with viewer.Renderer((64, 48)) as renderer:
        renderer.render(scene)
        waits = [calls(moderngl.Framebuffer, "read_into"), calls(moderngl.Framebuffer, "read")]
        waits += [calls(moderngl.Query, "__enter__"), calls(moderngl.Context, "finish")]
        renderer.render(scene, camera={"position": (5, 0.3, 0)})
    assert sum(map(len, waits)) == 2


def test_many_materials_share_one_program_and_one_upload_and_each_keeps_its_place(renderer, calls):
    cubes = [
        viewer.Model(
            shape="cube", detail=1, translate=(3 * x, 0, 0), material={"diffuse": 0, "emission": x / 60}
        )
        for x in range(1, 31)
    ]
    camera = {"position": (46, 0, 9), "target": (46, 0, 0), "projection": "orthographic", "height": 75}
    for shown in (cubes, cubes[::-1], cubes[9:]):  # a draw call's place in the instance buffer changes
        scene = viewer.Scene(models=shown, lights=[], ambient=0, background=0, camera=camera)
        frame = renderer.render(scene, layers=["radiance", "model_id", "position"])
        ids, xs = frame.layers["model_id"][60], frame.layers["position"][60, :, 0]
        assert set(ids) == {-1, *range(len(shown))}
        assert frame.layers["radiance"][60, ids >= 0, 0] == pytest.approx(np.round(xs[ids >= 0] / 3) / 60)
    writes, looked_up = calls(moderngl.Buffer, "write"), calls(GpuScene, "lit_mesh_program")
    renderer.render(scene)
    assert len(writes) <= 3 and len(looked_up) == 1


@pytest.mark.parametrize("count", [20, 140])
def test_many_lights_give_one_picture_whether_the_spot_comes_first_or_last(radiance, count):
    random = np.random.default_rng(0)
    points = [
        {"type": "point", "position": 5 * random.normal(size=3), "intensity": 0.02} for _ in range(count)
    ]
    spot = {"type": "spot", "position": (0, 0, 5), "cutoff": 5}
    first, last, without = (
        radiance(viewer.Scene(models=[{"shape": "sphere"}], lights=lights))
        for lights in ([spot, *points], [*points, spot], points)
    )
    assert np.abs(first - last).max() < 1e-5 and np.abs(last - without).max() > 0.1


@pytest.mark.parametrize("samples", [1, pytest.param(4, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize(
    "others", [[], [{"shape": "cube", "material": {"opacity": 0.4}}]], ids=["alone", "two"]
)
@pytest.mark.parametrize("name", ["open", "pushed through itself"])
def test_peeling_only_where_layers_are_left_gives_the_picture_of_peeling_everywhere(
    monkeypatch, calls, name, others, samples
):
    model = model_of(*MESHES[name][:2], material={"opacity": 0.3}, scale=(-1, 0.8, 1.2))
    scene = viewer.Scene(models=[model, *others], lights=LIGHTS)
    cameras = [{"target": (0, 0, 0)} | camera for camera in CAMERAS.values()]
    with viewer.Renderer((161, 121), samples) as renderer:
        culled = calls(Meshlets, "runs")
        fast = [renderer.render(scene, camera=camera).color for camera in cameras]
        everywhere = [depth_complexity.Round((0, 0, 161, 121), {})] * 12
        monkeypatch.setattr("viewer.gpu.pipeline.plan_rounds", lambda *_: everywhere)
        plain = [renderer.render(scene, camera=camera).color for camera in cameras]
    assert culled and np.array_equal(fast, plain)


def test_deep_layers_in_a_few_pixels_cost_only_their_own_meshlets(renderer, calls):
    glass = {"opacity": 0.5}
    specks = [
        {"shape": "cube", "scale": 0.02, "translate": (0, 0, z / 10), "material": glass} for z in range(5)
    ]
    scene = viewer.Scene(models=[{"shape": "sphere", "detail": 100, "material": glass}, *specks])
    drawn = calls(moderngl.VertexArray, "render")
    renderer.render(scene, camera={"position": (0, 0, 3), "target": (0, 0, 0)})
    # Of twelve layers, the ball's two take it whole, twice each, and so does the count.
    whole = sum(call.get("instances") == 1 for call in drawn)
    assert 4 < whole + sum(call["vertices"] for call in drawn if "first" in call) / 3 / 200_000 < 8


def test_threads_read_a_large_mesh_exactly_as_one_does(tmp_path, monkeypatch, calls):
    trimesh.Trimesh(*MESHES["two solids"][:2], process=False).export(path := tmp_path / "a.stl")
    monkeypatch.setattr("viewer.base.arrays._CHUNK", 512)
    pools = calls(ThreadPoolExecutor, "map")
    (threaded,) = read_mesh(path).primitives
    monkeypatch.setattr("viewer.base.arrays._MAX_THREADS", 1000)  # so that there is too little work to share
    (alone,) = read_mesh(path).primitives
    assert len(pools) == 3
    for name in ("positions", "triangles", "normals"):
        assert np.array_equal(getattr(threaded.mesh, name), getattr(alone.mesh, name))
