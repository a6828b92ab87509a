"""One pyramid on a square base, written in every format."""

import base64
import gzip
import io
import json
import struct
import zipfile
from pathlib import Path

import numpy as np
from PIL import Image

DOWNLOADS = Path(__file__).with_name("downloads")
POINTS = np.array([[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0.5, 1.25, 1.5]])
FACES = [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]
TRIANGLES = np.array([[0, 3, 2], [0, 2, 1], *FACES[1:]])
SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], "f4")
QUARTERS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [128, 128, 128]]], np.uint8)


def words(values):
    return " ".join(map(str, np.ravel(values)))


def lines(prefix, rows):
    return "".join(f"{prefix}{words(row)}\n" for row in rows)


def png(pixels):
    Image.fromarray(np.asarray(pixels, np.uint8).repeat(8, 0).repeat(8, 1)).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


OBJ = "# a pyramid\n" + lines("v ", POINTS) + lines("f ", [np.add(face, 1) for face in FACES])
_COUNTED = lines("", POINTS) + lines("", [[len(face), *face] for face in FACES])
OFF = "OFF\n5 5 0\n" + _COUNTED
PLY_HEADER = (
    "ply\nformat {} 1.0\ncomment a pyramid\nelement vertex 5\nproperty float x\n"
    "property float y\nproperty float z\n"
    "element face {}\nproperty list uchar int vertex_indices\nend_header\n"
)
PLY = PLY_HEADER.format("ascii", 5) + _COUNTED
_FACET = "facet normal 0 0 0\n outer loop\n{} endloop\nendfacet\n"
STL = f"solid a pyramid\n{''.join(_FACET.format(lines('  vertex ', t)) for t in POINTS[TRIANGLES])}endsolid\n"


def binary_ply(order="<", faces=FACES):
    header = PLY_HEADER.format(f"binary_{'little' if order == '<' else 'big'}_endian", len(faces))
    rows = (struct.pack(f"{order}B{len(face)}i", len(face), *face) for face in faces)
    return header.encode() + POINTS.astype(f"{order}f4").tobytes() + b"".join(rows)


def binary_stl(header=b"", count=6, code=0):
    rows = (struct.pack("<12fH", 0, 0, 0, *triangle.ravel(), code) for triangle in POINTS[TRIANGLES])
    return header.ljust(80) + struct.pack("<I", count) + b"".join(rows)


def threemf(resources="", build='<item objectid="1"/>', on_object="", on_triangles="", more=None):
    vertices = "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*point) for point in POINTS)
    triangles = "".join('<triangle v1="{}" v2="{}" v3="{}" {}/>'.format(*t, on_triangles) for t in TRIANGLES)
    mesh = f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"
    model = (
        '<?xml version="1.0"?><model xmlns="urn:core" xmlns:p="urn:production" xmlns:m="urn:materials">'
        f'<resources><object id="1" {on_object}>{mesh}</object>{resources}</resources>'
        f"<build>{build}</build></model>"
    )
    return zipped({"3D/3dmodel.model": model, "3D/other.model": model, **(more or {})})


_POLYLIST = (
    '<polylist material="skin"><input semantic="VERTEX" source="#v" offset="0"/>'
    f"<vcount>4 3 3 3 3</vcount><p>{words(np.concatenate(FACES))}</p></polylist>"
)
INSTANCE = '<instance_geometry url="#g"><instance_material symbol="skin" target="#m"/></instance_geometry>'


def collada(nodes=f"<node>{INSTANCE}</node>", points=POINTS, primitive=_POLYLIST, more=""):
    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">{more}
<library_geometries><geometry id="g"><mesh>
<source id="p"><float_array>{words(points)}</float_array>
<technique_common><accessor stride="3"/></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>{primitive}
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes></COLLADA>"""


class Gltf(dict):
    """A document of one primitive, to be changed and then written."""

    def __init__(self, points=POINTS, indices=TRIANGLES):
        super().__init__(asset={"version": "2.0"}, accessors=[], bufferViews=[], nodes=[{"mesh": 0}])
        self.binary = b""
        self.primitive = {"attributes": {"POSITION": self.add(points.astype("f4"))}}
        self.primitive["indices"] = self.add(np.ravel(indices).astype("u2"))
        self["meshes"] = [{"primitives": [self.primitive]}]

    def view(self, data, **keys):
        self["bufferViews"].append(
            {"buffer": 0, "byteOffset": len(self.binary), "byteLength": len(data), **keys}
        )
        self.binary += data + bytes(-len(data) % 4)
        return len(self["bufferViews"]) - 1

    def add(self, values, **keys):
        code = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "f4": 5126}[values.dtype.str[1:]]
        type = "SCALAR" if values.ndim == 1 else "MAT4" if values.shape[1] == 16 else f"VEC{values.shape[1]}"
        accessor = {"bufferView": self.view(values.tobytes()), "componentType": code, "type": type}
        self["accessors"].append(accessor | {"count": len(values), **keys})
        return len(self["accessors"]) - 1

    def animate(self, node, path, times, values, interpolation="LINEAR", name="move"):
        """Add a channel to the animation of that name."""
        animations = self.setdefault("animations", [])
        if name not in [each["name"] for each in animations]:
            animations.append({"name": name, "channels": [], "samplers": []})
        own = next(each for each in animations if each["name"] == name)
        own["channels"].append({"sampler": len(own["samplers"]), "target": {"node": node, "path": path}})
        times, values = (self.add(np.array(each, "f4")) for each in (times, values))
        own["samplers"].append({"input": times, "output": values, "interpolation": interpolation})
        return self

    def with_material(self, image=None, sampler=None, **material):
        """An image becomes texture 0."""
        self["materials"], self.primitive["material"] = [material], 0
        if image is not None:
            Image.fromarray(np.asarray(image, np.uint8)).save(file := io.BytesIO(), "PNG")
            self.update(images=[{"bufferView": self.view(file.getvalue())}], samplers=[sampler or {}])
            self["textures"] = [{"source": 0, "sampler": 0}]
        return self

    def with_attributes(self, **values):
        self.primitive["attributes"] |= {name: self.add(np.asarray(each)) for name, each in values.items()}
        return self

    def text(self, uri=None):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.binary).decode()
        return json.dumps(self | {"buffers": [{"uri": uri, "byteLength": len(self.binary)}]}, indent=1)

    def glb(self):
        text = json.dumps(self | {"buffers": [{"byteLength": len(self.binary)}]}).encode()
        text += b" " * (-len(text) % 4)
        chunks = (
            struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.binary), b"BIN\0")
        )
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks) + len(self.binary)) + chunks + self.binary


def card():
    """A square that faces +z, with texture coordinates."""
    uvs, normals = (SQUARE[:, :2] * (0.5, -0.5) + 0.5).astype("f4"), np.tile(np.float32([0, 0, 1]), (4, 1))
    return Gltf(SQUARE, [0, 1, 2, 0, 2, 3]).with_attributes(TEXCOORD_0=uvs, NORMAL=normals)


def rigged(joints=(1, 2)):
    """The pyramid's base follows node 1, and its tip node 2."""
    indices, weights = np.zeros((5, 4), "u1"), np.tile(np.float32([1, 0, 0, 0]), (5, 1))
    indices[4, 0] = 1
    gltf = Gltf().with_attributes(JOINTS_0=indices, WEIGHTS_0=weights)
    gltf.update(nodes=[{"mesh": 0, "skin": 0}, {"children": [2]}, {}], skins=[{"joints": list(joints)}])
    return gltf


def moving():
    """With a skin, a morph target and each interpolation."""
    gltf = rigged().animate(2, "translation", [0, 1], [(0, 0, 0), (0, 0, 1)])
    gltf.primitive["targets"] = [{"POSITION": gltf.add(POINTS.astype("f4") * np.float32([1, 0, 0]))}]
    gltf.animate(1, "rotation", [0, 1], [(0, 0, 0, 1)] * 6, "CUBICSPLINE")
    return gltf.animate(0, "weights", [0, 0.5], [0, 1], "STEP")


TEXTS = {"a.obj": OBJ, "a.ply": PLY, "a.off": OFF, "a.stl": STL, "a.gltf": Gltf().text(), "a.dae": collada()}
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "mixed.ply": binary_ply(),
    "big.ply": binary_ply(">"),
    "even.ply": binary_ply(">", TRIANGLES),
    "b.stl": binary_stl(),
    "a.glb": Gltf().glb(),
    "a.3mf": threemf(),
    "a.obj.gz": gzip.compress(OBJ.encode(), mtime=0),
    "a.zip": zipped({"inside/a.ply": PLY, "__MACOSX/inside/._a.ply": "", "read me.txt": ""}),
    "a.zae": zipped({"inside/a.dae": collada()}),
}
