"""The display transform: exposure, then the curve, then sRGB."""

import numpy as np
import pytest

import viewer
from tests.makers import floor_scene


def srgb_bytes(linear):
    c = np.clip(linear, 0, 1)
    return 255 * np.where(c < 0.0031308, 12.92 * c, 1.055 * c ** (1 / 2.4) - 0.055)


def khronos_neutral(c):
    """From the specification of Khronos PBR Neutral."""
    f90, start, desaturation, x = 0.04, 0.76, 0.15, min(c)
    c = np.subtract(c, x - x * x / (4 * f90) if x <= 2 * f90 else f90)
    if (peak := c.max()) <= start:
        return c
    new_peak = 1 - (1 - start) ** 2 / (peak + 1 - 2 * start)
    g = 1 / (desaturation * (peak - new_peak) + 1)
    return c * new_peak / peak * g + new_peak * (1 - g)


@pytest.fixture
def shown(renderer):
    def glowing(color, **settings):
        frame = renderer.render(floor_scene({"emission": color}, lights=[], **settings), layers="radiance")
        assert frame.layers["radiance"][60, 80] == pytest.approx(np.broadcast_to(color, 3), rel=1e-5)
        return frame.color[60, 80].astype(int)

    return glowing


@pytest.mark.parametrize("color", [(0.02, 0.3, 0.5), (0.2, 0.3, 0.7), (6, 2, 0.3)], ids=str)
@pytest.mark.parametrize("exposure", [0, -1.5])
def test_exposure_is_in_stops_and_comes_before_the_curve(shown, color, exposure):
    exposed = np.multiply(color, 2.0**exposure)
    assert shown(color, exposure=exposure) == pytest.approx(srgb_bytes(exposed), abs=0.6)
    toned = shown(color, exposure=exposure, tone_mapping="neutral")
    assert toned == pytest.approx(srgb_bytes(khronos_neutral(exposed)), abs=0.6)


@pytest.mark.parametrize("curve", ["neutral", "aces", "agx"])
def test_a_curve_keeps_greys_grey_and_tells_apart_what_would_be_clipped(shown, curve):
    greys = np.array([shown(level, tone_mapping=curve) for level in (0, 0.18, 1, 2, 4, 1e6)])
    assert np.ptp(greys, axis=1).max() <= 1 and (np.diff(greys[:, 0]) > 0).all()
    assert greys[0, 0] == 0 and 100 < greys[1, 0] < 135 and greys[-1, 0] >= 254


def agx(color):
    """Wrensch's "Minimal AgX implementation", with both of its published matrices."""
    inset = np.array(
        [
            [0.842479062253094, 0.0423282422610123, 0.0423756549057051],
            [0.0784335999999992, 0.878468636469772, 0.0784336],
            [0.0792237451477643, 0.0791661274605434, 0.879142973793104],
        ]
    )
    outset = np.array(
        [
            [1.19687900512017, -0.0528968517574562, -0.0529716355144438],
            [-0.0980208811401368, 1.15190312990417, -0.0980434501171241],
            [-0.0990297440797205, -0.0989611768448433, 1.15107367264116],
        ]
    )
    darkest, brightest = -12.47393, 4.026069  # in stops
    x = (np.log2(color @ inset).clip(darkest, brightest) - darkest) / (brightest - darkest)
    curve = np.polyval([15.5, -40.14, 31.96, -6.868, 0.4298, 0.1191, -0.00232], x)
    return (curve @ outset).clip(0) ** 2.2


@pytest.mark.parametrize("color", [(0.02, 0.3, 0.5), (6, 0.2, 0.03)], ids=str)
def test_agx_follows_its_published_fit(shown, color):
    assert shown(color, tone_mapping="agx") == pytest.approx(srgb_bytes(agx(color)), abs=0.6)


def test_the_background_and_a_trace_go_through_it_too(renderer):
    for trace in (None, {"samples": 1}):
        scene = viewer.Scene(models=[{"shape": "sphere"}], background=0.1, exposure=2, trace=trace)
        assert renderer.render(scene).color[0, 0] == pytest.approx([srgb_bytes(0.4)] * 3, abs=0.6)


def test_normals_as_colours_are_left_alone(renderer):
    scene = viewer.Scene(models=[{"shape": "sphere"}], show="normals")
    toned = renderer.render(scene.replace(exposure=2, tone_mapping="aces")).color
    assert np.abs(toned.astype(int) - renderer.render(scene).color).max() <= 1


BACKGROUND = "#ff8020"


@pytest.mark.parametrize(
    "way", [{}, {"refine": 2}, {"trace": {"samples": 1}}, {"compare": {"mode": "side"}}], ids=str
)
def test_an_exact_background_keeps_its_bytes_and_its_radiance(renderer, way):
    scene = viewer.Scene(
        models=[{"shape": "cube"}], tone_mapping="agx", exposure=1, background=BACKGROUND, **way
    )
    frame = renderer.render(scene.replace(exact_background=True), layers=["radiance"])
    assert frame.color[60, 0].tolist() == [255, 128, 32]
    assert frame.layers["radiance"][60, 0] == pytest.approx(scene.background)
    assert (frame.color[60, 70] == renderer.render(scene).color[60, 70]).all() or "compare" in way


@pytest.mark.parametrize("look", ["studio", "paper"])
def test_a_background_that_is_asked_for_under_a_look_is_exact(renderer, tmp_path, look):
    (path := tmp_path / "a.toml").write_text('background = "#ffffff"\ntone_mapping = "neutral"\n')
    assert renderer.render(viewer.load(path)).color[0, 0].tolist() == [240] * 3  # as it was saved
    assert renderer.render(viewer.load(path, look=look)).color[0, 0].tolist() == [255] * 3
    scene = viewer.load("example:top.obj", look=look).replace(models=[], exposure=1)
    assert scene.exact_background == (look == "paper")
    assert renderer.render(scene.replace(background=BACKGROUND)).color[0, 0].tolist() == [255, 128, 32]
