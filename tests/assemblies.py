"""A small assembly with known sizes, in each format that names its parts."""

import trimesh

BORE = 0.7  # the housing is a tube along z from -1 to 1, with this inner radius and an outer one of 1


def pump():
    """A housing with a shaft inside it, and a lid with two bolts on top."""
    scene = trimesh.Scene(base_frame="pump")
    scene.graph.update("top", translation=(0, 0, 1.1))
    solids = [
        ("housing", "pump", trimesh.creation.annulus(BORE, 1, 2, sections=32), (0, 0, 0)),
        ("shaft", "pump", trimesh.creation.box((0.4, 0.4, 1.6)), (0, 0, 0)),
        ("lid", "top", trimesh.creation.box((2, 2, 0.2)), (0, 0, 0)),
        ("bolt1", "top", trimesh.creation.box((0.2, 0.2, 0.2)), (-0.6, 0, 0.2)),
        ("bolt2", "top", trimesh.creation.box((0.2, 0.2, 0.2)), (0.6, 0, 0.2)),
    ]
    for name, parent, mesh, place in solids:
        scene.add_geometry(mesh, name, name, parent, trimesh.transformations.translation_matrix(place))
    return scene


def write_pump(path):
    scene = pump()
    meshes = {
        name: scene.geometry[name].copy().apply_transform(scene.graph[name][0]) for name in scene.geometry
    }
    if path.suffix == ".stl":
        path.write_text("".join(_stl_solid(name, mesh) for name, mesh in meshes.items()))
    elif path.suffix == ".obj":
        path.write_text("".join(_obj_object(name, mesh) for name, mesh in meshes.items()))
    else:
        scene.export(path)
    return path


def _stl_solid(name, mesh):
    loops = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in corners) for corners in mesh.triangles)
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid {name}\n{facets}endsolid {name}\n"


def _obj_object(name, mesh):
    vertices = "".join(f"v {x} {y} {z}\n" for x, y, z in mesh.vertices)
    faces = "".join(f"f {a} {b} {c}\n" for a, b, c in mesh.faces - len(mesh.vertices))
    return f"o {name}\n{vertices}{faces}"
