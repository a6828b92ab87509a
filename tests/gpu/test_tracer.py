"""The path tracer, against scenes whose radiance is known."""

from types import SimpleNamespace

import numpy as np
import pytest
import trimesh

import viewer
from tests.makers import ABOVE, floor_scene, model_of, random_lights, textured_ball
from viewer.content.asset import Asset, Primitive
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture
from viewer.geometry.bvh import build_bvh
from viewer.geometry.mesh import Mesh
from viewer.gpu.pathtracer import tracer
from viewer.gpu.programs.program import Program

WHITE = {"diffuse": 1, "specular": 0}
LAMP = {"diffuse": 0, "specular": 0, "emission": 1}
FURNACE = {"ambient": 1, "background": 1, "lights": []}


@pytest.fixture(scope="module")
def traced():
    with viewer.Renderer((33, 33), samples=1) as renderer:

        def trace(scene, samples=64, bounces=8):
            scene = scene.replace(trace={"samples": samples, "bounces": bounces} if samples else None)
            return renderer.render(scene, layers="radiance").layers["radiance"]

        yield trace


@pytest.mark.parametrize(
    "material",
    [WHITE, {"mirror": 1}, {"transmission": 1}, WHITE | {"mirror": 0.3, "transmission": 0.5, "opacity": 0.8}],
    ids=str,
)
@pytest.mark.parametrize("shape", ["sphere", "cube", "plane"])
def test_a_white_furnace_stays_white(traced, material, shape):
    picture = traced(
        viewer.Scene(models=[{"shape": shape, "detail": 4, "material": material}], **FURNACE), 32, 128
    )
    assert picture == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("material", [WHITE, {"transmission": 1}], ids=str)
def test_so_does_one_round_a_knot_though_a_glass_tube_pipes_a_few_paths_past_the_last_bounce(
    traced, material
):
    picture = traced(
        viewer.Scene(models=[{"shape": "knot", "detail": 4, "material": material}], **FURNACE), 32, 128
    )
    assert picture.mean() == pytest.approx(1, abs=0.003) and picture.max() < 1.001


@pytest.mark.parametrize("shape", ["sphere", "cube"])
def test_a_lone_convex_lambert_object_is_the_same_traced_and_rasterised(traced, shape):
    models = [{"shape": shape, "detail": 6, "material": {"diffuse": (0.8, 0.5, 0.2), "emission": 0}}]
    scene = viewer.Scene(
        models=models,
        reflection="lambert",
        ambient=0.3,
        lights=random_lights(np.random.default_rng(0), 3),
        depth_cue={"far_scale": 0.5},
    )
    assert traced(scene, 4) == pytest.approx(traced(scene, 0), abs=5e-3)


def test_many_lights_are_right_on_average(traced):
    scene = viewer.Scene(
        models=[{"shape": "sphere"}], ambient=0, lights=random_lights(np.random.default_rng(0), 17)
    )
    assert traced(scene, 128).mean(axis=(0, 1)) == pytest.approx(traced(scene, 0).mean(axis=(0, 1)), rel=0.01)


@pytest.mark.parametrize("reflection", ["blinn", "ggx"])
def test_every_map_reads_as_it_does_when_rasterised(reflection):
    scene = viewer.Scene(
        models=[textured_ball()],
        ambient=0,
        reflection=reflection,
        lights=[{"type": "directional", "direction": (0, 0, -1)}],
    )
    scene = scene.replace(camera={"position": (0, 0, 4), "fov": 14})
    local, followed = (
        viewer.render(scene.replace(trace=trace), (96, 96), 1, layers="radiance").layers["radiance"]
        for trace in (None, {"samples": 1, "bounces": 0})
    )
    assert np.percentile(np.abs(followed - local), 95) < 0.01 and local.std() > 0.05


def test_an_alpha_map_cuts_out_what_it_does_when_rasterised():
    scene = viewer.Scene(models=[textured_ball(alpha_cutoff=0.8)], transparent=True)
    whole, local, followed = (
        viewer.render(each, (96, 96), 1).color[..., 3] > 0
        for each in (scene.replace(models=[textured_ball()]), scene, scene.replace(trace={"samples": 1}))
    )
    assert local.sum() < 0.7 * whole.sum() and (local != followed).sum() < 0.02 * whole.sum()


@pytest.mark.parametrize("bounces", [0, 1, 5])
def test_inside_a_glowing_ball_each_bounce_adds_a_power_of_the_albedo(traced, bounces):
    models = [{"shape": "sphere", "detail": 4, "material": LAMP | {"diffuse": 0.5}}]
    scene = viewer.Scene(
        models=models, lights=[], ambient=0, shading="flat", camera={"position": (0, 0, 0.5)}
    )
    assert traced(scene, 32, bounces).mean() == pytest.approx(2 - 0.5 ** (bounces + 1), rel=0.005)


def test_a_glowing_disc_lights_the_floor_by_the_sine_squared_of_its_angle(traced):
    disc = trimesh.creation.cylinder(1, 1e-3, sections=128)
    scene = floor_scene(lights=[], camera={"position": (0, 1, 0), "target": (0, 0, 0), "fov": 1})
    scene = scene.replace(
        models=[
            *scene.models,
            model_of(disc.vertices, disc.faces, material=LAMP, rotate=(90, 0, 0), translate=(0, 2, 0)),
        ]
    )
    assert traced(scene, 128).mean() == pytest.approx(1 / 5, rel=0.01)


@pytest.mark.parametrize("reflection", ["normalized-phong", "normalized-blinn"])
def test_a_glossy_floor_returns_its_albedo_of_the_sky(traced, reflection):
    scene = floor_scene({"diffuse": 0.3, "specular": 0.5, "shininess": 300}, reflection=reflection, **FURNACE)
    assert traced(scene.replace(camera=ABOVE | {"fov": 1})).mean() == pytest.approx(0.8, rel=0.01)


def lamp_on_the_floor(x):
    return {"shape": "plane", "detail": 1, "scale": (0.02, 1, 9), "translate": (x, 0, 0), "material": LAMP}


def narrow_view(position, degrees):
    """Down and toward +x."""
    sight = np.array([np.sin(np.radians(degrees)), -np.cos(np.radians(degrees)), 0])
    return {
        "lights": [],
        "ambient": 0,
        "camera": {"position": position, "target": position + sight, "fov": 0.01},
    }


@pytest.mark.parametrize("winding", [1, -1], ids=["outward", "inside out"])
@pytest.mark.parametrize(("degrees", "ior"), [(30, 1.5), (60, 1.33)])
def test_a_ray_through_a_slab_lands_where_snells_law_says_with_fresnels_share(traced, degrees, ior, winding):
    box = trimesh.creation.box((40, 1, 40)).apply_translation((0, 1.5, 0))
    slab = model_of(box.vertices, box.faces[:, ::winding], material={"transmission": 1, "ior": ior})
    outer = np.radians(degrees)
    inner = np.arcsin(np.sin(outer) / ior)
    lost = (
        (np.sin(outer - inner) / np.sin(outer + inner)) ** 2
        + (np.tan(outer - inner) / np.tan(outer + inner)) ** 2
    ) / 2
    for miss, expected in ((0, (1 - lost) ** 2), (0.04, 0), (-0.04, 0)):
        lamp = lamp_on_the_floor(2 * np.tan(outer) + np.tan(inner) + miss)
        assert traced(
            viewer.Scene(models=[slab, lamp], **narrow_view((0, 3, 0), degrees)), 32
        ).mean() == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize(("degrees", "escapes"), [(41, True), (43, False)])
def test_past_the_critical_angle_no_light_crosses(traced, degrees, escapes):
    slab = {"shape": "cube", "detail": 1, "scale": (999, 1, 999), "material": {"transmission": 1}}
    assert (
        traced(viewer.Scene(models=[slab], **narrow_view((0, 0, 0), degrees) | {"ambient": 1})).any()
        == escapes
    )


@pytest.mark.parametrize("ior", [0.8, 1.33, 1.5])
def test_from_inside_glass_the_sky_is_brighter_by_the_index_squared(traced, ior):
    ball = {"shape": "sphere", "detail": 4, "material": {"transmission": 1, "ior": ior}}
    scene = viewer.Scene(models=[ball], camera={"position": (0, 0, 0), "target": (0, 0, 1)}, **FURNACE)
    assert traced(scene, 4, 32) == pytest.approx(ior**2, rel=1e-3)


def test_a_mirror_returns_its_share_at_the_equal_angle(traced):
    wall = {
        "shape": "plane",
        "scale": 9,
        "rotate": (0, 0, 90),
        "translate": (1, 0, 0),
        "material": {"mirror": (1, 0.5, 0)},
    }
    picture = traced(viewer.Scene(models=[wall, lamp_on_the_floor(-1)], **narrow_view((0, 3, 0), 45)), 1)
    assert picture.mean(axis=(0, 1)) == pytest.approx((1, 0.5, 0))


def test_a_large_mesh_has_no_holes_and_its_own_outline(renderer):
    floor = {
        "shape": "plane",
        "detail": 1,
        "scale": 50,
        "translate": (0, -1, 0),
        "material": LAMP | {"emission": 0},
    }
    scene = viewer.Scene(
        models=[{"shape": "knot", "detail": 150, "material": LAMP}, floor],
        lights=[],
        background=0,
        camera={"position": (1, 1, 3), "target": (0, 0, 0)},
    )
    frame = renderer.render(
        scene.replace(trace={"samples": 1, "bounces": 128}), layers=["radiance", "model_id"]
    )
    assert ((frame.layers["radiance"][..., 0] == 1) != (frame.layers["model_id"] == 0)).sum() <= 3


def test_a_very_long_path_is_right_or_an_error_but_never_cut_short_in_silence():
    count = 70_000  # every box holds the ray, and only the farthest triangle does
    points = np.tile([(-1, -1, 0), (1, -1, 0), (1, 0.9, 0.0)], (count, 1, 1))
    points[..., 2] = np.linspace(0, 0.1, count)[:, None]
    points[0, :, 0] *= -1
    model = model_of(points.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3), material=LAMP)
    camera = {"position": (-0.5, 0.3, 3), "target": (-0.5, 0.3, 0), "fov": 1}
    scene = viewer.Scene(models=[model], camera=camera, trace={"samples": 1, "bounces": 0})
    try:
        assert (viewer.render(scene, (2, 2)).color == 255).all()
    except viewer.OpenGLError as error:  # as on Mesa 22's llvmpipe
        assert "cut a long path short" in str(error)


def test_a_picture_is_repeatable_however_its_draws_are_divided(traced, monkeypatch):
    scene = viewer.Scene(models=[{"shape": "knot", "detail": 4}], ambient=1)
    first = traced(scene, 3)
    monkeypatch.setattr(tracer, "_DRAW_SECONDS", 0)
    assert np.array_equal(traced(scene, 3), first)


@pytest.mark.parametrize("sky_rows", [0, 100, 600])
def test_no_draw_passes_its_budget_where_sky_gives_way_to_a_slow_model(monkeypatch, sky_rows):
    row_seconds = np.where(np.arange(720) < sky_rows, 1e-5, 0.01)
    clock, draws = [0.0], []

    def draw(program, **inputs):
        if "sample_index" in inputs:
            _, top, _, rows = program.gl.ctx.fbo.scissor
            draws.append(row_seconds[top : top + rows].sum())
            clock[0] += draws[-1]

    monkeypatch.setattr(Program, "draw_fullscreen", draw)
    monkeypatch.setattr(tracer, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    viewer.render(viewer.Scene(trace={"samples": 3}), (1280, 720))
    assert sum(draws) == pytest.approx(3 * row_seconds.sum())
    assert max(draws) <= 0.21 and np.median(draws[-5:]) > 0.15


def test_an_empty_scene_is_its_background_and_points_are_a_warning(traced):
    assert traced(viewer.Scene(background=0.5), 1) == pytest.approx(0.5)
    with pytest.warns(viewer.InputWarning, match="point clouds"):
        traced(viewer.load(trimesh.PointCloud(np.eye(3))), 1)


@pytest.mark.parametrize("key", ["wireframe", "normal_lines", "mark_back_faces"])
def test_an_overlay_that_is_left_out_is_a_warning(traced, key):
    with pytest.warns(viewer.InputWarning, match=f"does not show {key}"):
        traced(viewer.Scene(**{key: True}), 1)


@pytest.mark.parametrize("count", [1, 4, 5, 1000])
def test_every_triangle_is_in_the_hierarchy_and_inside_its_leafs_box(count):
    random = np.random.default_rng(count)
    corners = (
        random.normal(size=(count, 1, 3))
        + random.normal(size=(count, 3, 3)) * 10 ** random.uniform(-4, 0, (count, 1, 1))
    ).astype("f4")
    built = build_bvh(corners.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3))
    assert set(built.faces) == set(range(count))
    for first_node, depth, first, leaf in (tree for tree in built.trees if tree[1]):
        points = corners[built.faces[first : first + (leaf << depth)]].reshape(1 << depth, -1, 3)
        boxes = built.boxes[first_node + (1 << depth - 1) : first_node + (1 << depth)].reshape(-1, 2, 3)
        assert np.array_equal(boxes, np.stack([points.min(axis=1), points.max(axis=1)], axis=1))


def test_denoising_brings_few_samples_near_many_and_is_off_unless_asked_for(monkeypatch):
    scene = viewer.Scene(models=[{"shape": "knot", "detail": 6}], floor="y", lights=[], ambient=0.8)
    noisy, smooth, truth = (
        viewer.render(scene.replace(trace=trace | {"bounces": 1}), (96, 72)).color.astype(float)
        for trace in ({"samples": 4}, {"samples": 4, "denoise": True}, {"samples": 128})
    )
    assert np.abs(smooth - truth).mean() < 0.7 * np.abs(noisy - truth).mean()
    monkeypatch.setattr("viewer.gpu.pathtracer.denoise.find_spec", lambda _: None)
    with pytest.raises(viewer.InputError, match=r"phongview\[denoise\]"):
        viewer.render(scene.replace(trace={"denoise": True}), (8, 8))


def test_a_normal_map_that_turns_from_the_eye_leaves_no_black(radiance):
    """A polished white metal under an even sky mirrors that sky, but for a little masking."""
    corners = np.array([(-9, -9, 0), (9, -9, 0), (0, 9, 0)], "f4")
    normals = np.array([(0, 0, 1)] * 3, "f4")
    mesh = Mesh.of(corners, triangles=np.array([(0, 1, 2)], "i4"), normals=normals, uvs=corners[:, :2].copy())
    leaning_left = Texture(Bitmap(np.array([[(20, 128, 196, 255)]], np.uint8), "normals"))
    metal = SurfaceMaterial(
        material=viewer.Material(diffuse=1, metallic=1, roughness=0.05), normal_map=leaning_left
    )
    camera = {"position": (3, 0, 3), "target": (0, 0, 0), "fov": 5}
    scene = viewer.Scene(models=[viewer.Model(_asset=Asset((Primitive(mesh, metal),)))], camera=camera)
    traced = radiance(scene.replace(reflection="ggx", ambient=1, lights=[], trace={"samples": 4}))
    assert np.median(traced) == pytest.approx(1, abs=0.1)
