import os
import shutil

import moderngl
import pytest
from hypothesis import settings

import viewer
from viewer.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--renew-screenshots", action="store_true", help="store today's pictures as the right ones"
    )


@pytest.fixture(scope="session")
def need():
    """Skip a test whose tool is missing. CI installs them all, so there it fails."""

    def check(tool):
        if not shutil.which(tool):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is not installed")

    return check


@pytest.fixture(scope="session")
def renderer():
    """Its size is odd, so that one pixel is exactly on the camera's axis."""
    with viewer.Renderer(size=(161, 121), samples=1) as shared:
        yield shared


@pytest.fixture
def gpu(renderer):
    renderer.render(viewer.Scene())
    with renderer._context:
        yield renderer._painter.gpu


@pytest.fixture(scope="session")
def radiance(renderer):
    return lambda scene: renderer.render(scene, layers=["radiance"]).layers["radiance"]


@pytest.fixture(scope="session")
def centre_radiance(radiance):
    return lambda scene: float(radiance(scene)[60, 80, 0])


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder: its exit status, its output and its errors."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def calls(monkeypatch):
    """The arguments of each call to a method, from now on."""

    def watch(owner, name):
        seen, method = [], getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: seen.append(k) or method(*a, **k))
        return seen

    return watch


@pytest.fixture(scope="session")
def layers(renderer):
    return lambda scene, *names, **more: renderer.render(scene, layers=names, **more).layers.values()


@pytest.fixture(autouse=True)
def the_users_preferences_are_left_alone(monkeypatch, tmp_path_factory):
    monkeypatch.setattr(
        "viewer.app.editor.preferences._path", lambda: tmp_path_factory.getbasetemp() / "preferences.json"
    )


@pytest.fixture(autouse=True)
def no_opengl_error_is_left(monkeypatch):
    """glGetError is asked whenever a test lets go of a context, which is the last moment that it can be."""
    errors, leave = [], moderngl.Context.__exit__

    def checked_leave(context, *exception):
        errors.append(context.error)
        return leave(context, *exception)

    monkeypatch.setattr(moderngl.Context, "__exit__", checked_leave)
    yield
    assert set(errors) <= {"GL_NO_ERROR"}
