"""FBX, USD and STEP, which libraries read in a process of their own; and 3DS."""

import base64
import io
import os
import struct
import time
import zipfile

import numpy as np
import pytest

import viewer
from tests.files import samples
from tests.files.samples import POINTS, TRIANGLES
from viewer.base import limits
from viewer.files import formats
from viewer.files.isolated import run_isolated

pytestmark = pytest.mark.skipif(
    not all(each.is_installed for each in formats.FORMATS), reason="it needs the extra `formats`"
)

BLUE = samples.png([[[0, 0, 255]]])


def listed(values):
    return ",".join(map(str, np.ravel(values)))


FBX = f"""; FBX 7.4.0 project file
FBXHeaderExtension:  {{
  FBXVersion: 7400
}}
Objects:  {{
  Geometry: 1, "Geometry::g", "Mesh" {{
    Vertices: *15 {{ a: {listed(POINTS)} }}
    PolygonVertexIndex: *18 {{ a: {listed(TRIANGLES ^ (0, 0, -1))} }}
    LayerElementUV: 0 {{
      MappingInformationType: "ByVertice"
      ReferenceInformationType: "Direct"
      UV: *10 {{ a: {listed(POINTS[:, :2])} }}
    }}
    LayerElementMaterial: 0 {{
      MappingInformationType: "AllSame"
      ReferenceInformationType: "IndexToDirect"
      Materials: *1 {{ a: 0 }}
    }}
    Layer: 0 {{
      LayerElement:  {{
        Type: "LayerElementUV"
        TypedIndex: 0
      }}
      LayerElement:  {{
        Type: "LayerElementMaterial"
        TypedIndex: 0
      }}
    }}
  }}
  Model: 2, "Model::m", "Mesh" {{
  }}
  Material: 3, "Material::blue", "" {{
  }}
  Texture: 4, "Texture::t", "" {{
    RelativeFilename: "inside.png"
  }}
  Video: 5, "Video::v", "Clip" {{
    RelativeFilename: "inside.png"
    Content: , "{base64.b64encode(BLUE).decode()}"
  }}
}}
Connections:  {{
  C: "OO",2,0
  C: "OO",1,2
  C: "OO",3,2
  C: "OP",4,3, "DiffuseColor"
  C: "OO",5,4
}}
""".replace(" }\n", "\n}\n")


def chunk(code, *contents):
    return struct.pack("<HI", code, 6 + sum(map(len, contents))) + b"".join(contents)


def three_ds():
    points = POINTS[:, [0, 2, 1]] * (1, -1, 1)  # 3DS is z up, and is turned to y
    faces = chunk(
        0x4120,
        b"\6\0",
        np.c_[TRIANGLES, [0] * 6].astype("<u2").tobytes(),
        chunk(0x4130, b"m\0\6\0", np.arange(6, dtype="<u2").tobytes()),
    )
    mesh = chunk(0x4100, chunk(0x4110, b"\5\0", points.astype("<f4").tobytes()), faces)
    material = chunk(0xAFFF, chunk(0xA000, b"m\0"), chunk(0xA020, chunk(0x11, b"\0\0\xff")))
    return chunk(0x4D4D, chunk(0x3D3D, material, chunk(0x4000, b"o\0", mesh)))


def usda(more=""):
    return f"""#usda 1.0
def Xform "root" {{
  double3 xformOp:translate = (1, 0, 0)
  uniform token[] xformOpOrder = ["xformOp:translate"]
  def Mesh "pyramid" (apiSchemas = ["MaterialBindingAPI"]) {{
    point3f[] points = {[tuple(point) for point in (POINTS - (1, 0, 0)).tolist()]}
    int[] faceVertexCounts = [4, 3, 3, 3, 3]
    int[] faceVertexIndices = [{listed(np.concatenate(samples.FACES))}]
    texCoord2f[] primvars:map = [(0.5, 0.5)] (interpolation = "constant")
    uniform token subdivisionScheme = "none"
    rel material:binding = </root/blue>
  }}
  def Cube "hidden" {{
    token visibility = "invisible"
  }}
  def Material "blue" {{
    token outputs:surface.connect = </root/blue/surface.outputs:surface>
    def Shader "surface" {{
      uniform token info:id = "UsdPreviewSurface"
      color3f inputs:diffuseColor.connect = </root/blue/texture.outputs:rgb>
      token outputs:surface
    }}
    def Shader "texture" {{
      uniform token info:id = "UsdUVTexture"
      asset inputs:file = @blue.png@
      float2 inputs:st.connect = </root/blue/reader.outputs:result>
      float3 outputs:rgb
    }}
    def Shader "reader" {{
      uniform token info:id = "UsdPrimvarReader_float2"
      string inputs:varname = "map"
      float2 outputs:result
    }}
  }}
  {more}
}}"""


def usdz():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:  # its members are never compressed
        archive.writestr("a.usda", usda())
        archive.writestr("blue.png", BLUE)
    return file.getvalue()


def step():
    entities = []

    def add(text):
        entities.append(f"#{len(entities) + 1}={text};")
        return f"#{len(entities)}"

    def numbers(values):
        return f"({','.join(f'{value:f}' for value in values)})"

    points, faces = [add(f"CARTESIAN_POINT('',{numbers(point)})") for point in POINTS], []
    for a, b, c in TRIANGLES:
        edge = POINTS[b] - POINTS[a]
        axes = [
            add(f"DIRECTION('',{numbers(each)})") for each in (np.cross(edge, POINTS[c] - POINTS[a]), edge)
        ]
        placement = add(f"AXIS2_PLACEMENT_3D('',{points[a]},{','.join(axes)})")
        loop = add(f"POLY_LOOP('',({points[a]},{points[b]},{points[c]}))")
        bound, plane = add(f"FACE_OUTER_BOUND('',{loop},.T.)"), add(f"PLANE('',{placement})")
        faces.append(add(f"FACE_SURFACE('',({bound}),{plane},.T.)"))
    solid = add("FACETED_BREP('',{})".format(add(f"CLOSED_SHELL('',({','.join(faces)}))")))
    unit = add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
    context = add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({unit}))"
        "REPRESENTATION_CONTEXT('',''))"
    )
    shape, application = (
        add(f"FACETED_BREP_SHAPE_REPRESENTATION('',({solid}),{context})"),
        add("APPLICATION_CONTEXT('')"),
    )
    product = add(f"PRODUCT_CONTEXT('',{application},'')")
    for text in ("PRODUCT('a','a','',({}))", "PRODUCT_DEFINITION_FORMATION('','',{})"):
        product = add(text.format(product))
    product = add(
        "PRODUCT_DEFINITION('','',{},{})".format(
            product, add(f"PRODUCT_DEFINITION_CONTEXT('',{application},'')")
        )
    )
    add(
        "SHAPE_DEFINITION_REPRESENTATION({},{})".format(
            add(f"PRODUCT_DEFINITION_SHAPE('','',{product})"), shape
        )
    )
    style = add("COLOUR_RGB('',0.,0.,1.)")
    for text in (
        "FILL_AREA_STYLE_COLOUR('',{})", "FILL_AREA_STYLE('',({}))", "SURFACE_STYLE_FILL_AREA({})",
        "SURFACE_SIDE_STYLE('',({}))", "SURFACE_STYLE_USAGE(.BOTH.,{})",
        "PRESENTATION_STYLE_ASSIGNMENT(({}))", f"STYLED_ITEM('',({{}}),{solid})",
        f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({{}}),{context})",
    ):  # fmt: skip
        style = add(text.format(style))
    header = (
        "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));"
    )
    return "\n".join(
        ["ISO-10303-21;", f"HEADER;{header}ENDSEC;", "DATA;", *entities, "ENDSEC;", "END-ISO-10303-21;\n"]
    )


FILES = {"a.fbx": FBX, "a.3ds": three_ds(), "a.usda": usda(), "a.usdz": usdz(), "a.step": step()}


@pytest.mark.parametrize("name", FILES)
def test_each_gives_the_pyramid_in_its_colour(load, renderer, name):
    camera, beside = (
        {"position": (3, 2, 5), "target": (1, 1, 0), "up": (0, 1, 0)},
        {"blue.png": BLUE} if name == "a.usda" else {},
    )
    found, expected = (
        renderer.render(scene, camera, ["depth", "diffuse"]).layers
        for scene in (load(name, FILES[name], beside), load("b.obj", samples.OBJ))
    )
    assert np.mean(np.abs(found["depth"] - expected["depth"]) > 1e-4) < 1e-3
    assert found["diffuse"][..., :2].max() == 0 and found["diffuse"][..., 2].max() > 0.3


@pytest.mark.parametrize("name", FILES)
def test_one_that_is_cut_short_gets_one_sentence(load, name):
    with pytest.raises(viewer.InputError, match=rf"^[^\n]*{name}: [^\n]*\.$"):
        load(name, FILES[name][: len(FILES[name]) // 3])


def test_usd_instances_its_points_and_follows_no_name_to_a_network(load):
    more = """def "far" (references = @http://127.0.0.1:9/a.usda@) {}
      def BasisCurves "hair" {}
      def PointInstancer "many" {
        point3f[] positions = [(0, 0, 5), (0, 0, 9)]
        int[] protoIndices = [0, 0]
        rel prototypes = </root/many/one>
        def Cube "one" {}
      }"""
    with pytest.warns(viewer.InputWarning) as caught:
        scene = load("a.usda", usda(more), {"blue.png": BLUE})
    said = " ".join(str(warning.message) for warning in caught)
    assert "on a network" in said and "BasisCurves" in said
    assert scene.models[0]._asset.primitives[1].instance_transforms[:, :3, 3].tolist() == [
        [1, 0, 5],
        [1, 0, 9],
    ]


def test_a_reader_that_crashes_or_hangs_is_an_input_error(monkeypatch):
    with pytest.raises(viewer.InputError, match="the reader crashed"):
        run_isolated("the reader", os._exit, 139)
    monkeypatch.setattr(limits, "READER_SECONDS", 0)
    with pytest.raises(viewer.InputError, match="longer than the limit"):
        run_isolated("the reader", time.sleep, 600)


def test_without_the_extra_the_message_gives_its_command(load, monkeypatch):
    monkeypatch.setattr(formats, "find_spec", lambda _: None)
    with pytest.raises(viewer.InputError, match=r"a\.fbx: .*pip install 'phongview\[formats\]'"):
        load("a.fbx", FBX)
