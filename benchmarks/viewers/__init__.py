"""Each viewer, drawing the same view."""

import math

POSED_MESHES = 8


def waved(vertices, eye):
    """Another pose for each place of the camera, scaled to fit the view."""
    import numpy as np

    return vertices / np.abs(vertices).max() * (1 + 0.05 * np.sin(4 * vertices[:, 1:2] + 3 * eye[0]))


def renumbered(faces, eye):
    """Other faces for each place of the camera, so that no viewer can keep its index buffer."""
    import numpy as np

    return np.roll(faces, round(1000 * eye[0]), axis=0)


def poses(eye):
    """Other 4x4 matrices for each place of the camera, which put small copies of a mesh in a ring."""
    import numpy as np

    angles = eye[0] + np.arange(POSED_MESHES) * 2 * math.pi / POSED_MESHES
    cos, sin = np.cos(angles), np.sin(angles)
    matrices = np.tile(np.diag([0, 0.3, 0, 1.0]), (POSED_MESHES, 1, 1))
    matrices[:, 0, 0] = matrices[:, 2, 2] = 0.3 * cos
    matrices[:, 0, 2], matrices[:, 2, 0] = 0.3 * sin, -0.3 * sin
    matrices[:, 0, 3], matrices[:, 2, 3] = 0.8 * cos, 0.8 * sin
    return matrices
