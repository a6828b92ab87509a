"""What helps to look at a model, and is no light: its properties as colours, a grid and axes."""

import numpy as np
import pytest

import viewer

SQUARE = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]
FROM_ABOVE = viewer.Camera(position=(0, 0, 9), target=(0, 0, 0), projection="orthographic", height=2.42)


def card(uv=((0, 0), (1, 0), (1, 1), (0, 1)), **settings):
    material = {"diffuse": "#336699", "roughness": 0.4, "metallic": 0.8}
    model = viewer.Model.from_arrays(SQUARE, [(0, 1, 2), (0, 2, 3)], uv=uv, material=material)
    return viewer.Scene(models=[model], **{"camera": FROM_ABOVE} | settings)


@pytest.mark.parametrize("shading", ["blinn", "gouraud"])
@pytest.mark.parametrize(
    ("show", "wanted"),
    [("albedo", (51, 102, 153)), ("roughness", [102] * 3), ("metallic", [204] * 3), ("uv", (204, 153, 0))],
)
def test_a_property_is_shown_as_it_is_whatever_the_exposure(renderer, show, wanted, shading):
    scene = card(show=show, shading=shading, exposure=2, tone_mapping="aces")
    assert renderer.render(scene).color[50, 110].tolist() == list(wanted)  # at (0.6, 0.2)
    assert viewer.probe(scene, 110, 50, size=(161, 121))["display"]["bytes"] == list(wanted)


def test_texture_coordinates_repeat_and_a_mesh_with_none_is_black(renderer):
    repeated = card(uv=[(0, 0), (2, 0), (2, 2), (0, 2)], show="uv")
    assert renderer.render(repeated).color[50, 110].tolist() == [153, 51, 0]
    assert not renderer.render(card(uv=None, show="uv")).color[50, 110].any()


def test_the_grid_has_lines_at_round_places_under_the_models_and_is_in_no_layer(renderer):
    ball = viewer.Model(shape="sphere", scale=2, translate=(1e5 + 0.3, 0, 0))
    camera = FROM_ABOVE.replace(position=(1e5, 0, 9), target=(1e5, 0, 0), height=12.1)
    scene = viewer.Scene(models=[ball], camera=camera, floor="z", floor_mode="shadow", background=0)
    plain, ruled = (
        renderer.render(scene.replace(grid=on), layers=["depth", "diffuse"]) for on in (False, True)
    )
    changed = (plain.color != ruled.color).any(axis=2)
    assert np.flatnonzero(changed[35]).tolist() == [50, 60, 70, 80, 90, 100, 110]  # ten pixels a unit
    assert not changed[plain.layers["depth"] > 0].any()
    assert all(np.array_equal(plain.layers[name], ruled.layers[name]) for name in plain.layers)


def test_the_axes_turn_with_the_camera():
    def middles(camera):
        picture = viewer.render(viewer.Scene(axes=True, background=0, camera=camera), (400, 400), 1).color
        is_strong = picture > 1.5 * np.median(picture, axis=2, keepdims=True) + 20
        return [np.argwhere(is_strong[..., channel]).mean(axis=0) - 45 for channel in (0, 1)]

    x, y = middles(FROM_ABOVE)
    assert x[1] > 12 > abs(x[0]) and -y[0] > 12 > abs(y[1])
    assert middles(FROM_ABOVE.replace(position=(0, 0, -9)))[0][1] < -12
