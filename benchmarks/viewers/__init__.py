"""Each viewer, drawing the same view."""


def waved(vertices, eye):
    """Another pose for each place of the camera."""
    import numpy as np

    return vertices * (1 + 0.05 * np.sin(4 * vertices[:, 1:2] + 3 * eye[0]))
