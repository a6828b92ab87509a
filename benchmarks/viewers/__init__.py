"""Each viewer, drawing the same view."""


def waved(vertices, eye):
    """Another pose for each place of the camera, scaled to fit the view."""
    import numpy as np

    return vertices / np.abs(vertices).max() * (1 + 0.05 * np.sin(4 * vertices[:, 1:2] + 3 * eye[0]))
