import numpy as np
import pytest
import trimesh

import viewer


@pytest.fixture
def load(tmp_path):
    """Write a file, and any others beside it, and load it."""

    def written(name, content, beside=None):
        for path, data in ({name: content} | (beside or {})).items():
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_bytes(data.encode() if isinstance(data, str) else data)
        return viewer.load(tmp_path / name)

    return written


@pytest.fixture
def parts(load):
    return lambda *arguments: load(*arguments).models[0]._asset.primitives


@pytest.fixture
def corners(parts):
    """Every triangle of every instance, (T, 3, 3), in the file's own coordinates."""

    def of(*arguments):
        placed = (
            (part.mesh, m @ part.mesh.to_source)
            for part in parts(*arguments)
            for m in part.instance_transforms
        )
        return np.concatenate(
            [trimesh.transform_points(mesh.positions, m)[mesh.triangles] for mesh, m in placed]
        )

    return of
