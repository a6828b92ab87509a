"""Tables in MERL's layout, made from formulas of l and v with z as the normal."""

import numpy as np

KD, KS, N = np.array([0.5, 0.2, 0.05]), np.array([0.1, 0.2, 0.3]), 80


def normalized_blinn(light, view):
    half = light + view
    cosine = half[..., 2:] / np.linalg.norm(half, axis=-1, keepdims=True)
    return KD / np.pi + KS * (N + 2) * (N + 4) / (8 * np.pi * (2 ** (-N / 2) + N)) * cosine**N


def write_table(path, formula, gaps=None):
    """Cells below the horizon are not measured, nor are `gaps`."""
    i, j, k = (np.indices((90, 90, 180), np.float32, sparse=True)[axis] + 0.5 for axis in range(3))
    theta_h, theta_d, phi_d = (i / 90) ** 2 * np.pi / 2, np.radians(j), np.radians(k)
    x, y, z = np.sin(theta_d) * np.cos(phi_d), np.sin(theta_d) * np.sin(phi_d), np.cos(theta_d)
    cos, sin = np.cos(theta_h), np.sin(theta_h)
    light, view = (
        np.stack(np.broadcast_arrays(side * x * cos + z * sin, side * y, z * cos - side * x * sin), -1)
        for side in (1, -1)
    )
    cells = formula(light, view) * 1500 / np.array([1, 1.15, 1.66])
    cells[np.minimum(light[..., 2], view[..., 2]) < 0] = -1
    if gaps:
        cells[gaps] = -1
    path.write_bytes(
        np.array([90, 90, 180], "<i4").tobytes() + np.moveaxis(cells, -1, 0).astype("<f8").tobytes()
    )
    return path
