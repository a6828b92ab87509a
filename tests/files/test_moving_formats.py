"""FBX and USD files that move, and have cameras."""

import numpy as np
import pytest

import viewer
from tests.files.test_library_formats import pytestmark  # noqa: F401
from viewer.prepare.render_list import RenderList

SECOND = 46_186_158_000  # in FBX's ticks
TRIANGLE = """Geometry: 1, "Geometry::g", "Mesh" {
  Vertices: *9 {\na: 0,0,0,1,0,0,0,1,0\n}
  PolygonVertexIndex: *3 {\na: 0,1,-3\n}
}"""


def fbx(objects, connections, node=""):
    return f"""; FBX 7.4.0 project file
FBXHeaderExtension:  {{\nFBXVersion: 7400\n}}
Objects:  {{
{TRIANGLE}
Model: 2, "Model::part", "Mesh" {{\nProperties70:  {{\n{node}\n}}\n}}
{objects}
}}
Connections:  {{\nC: "OO",2,0\nC: "OO",1,2\n{connections}\n}}
"""


def take(target, property, component, values):
    """A straight curve from second 1 to second 3. Gives its objects and its connections."""
    objects = f"""AnimationStack: 90, "AnimStack::wave", "" {{\nProperties70:  {{
  P: "LocalStart", "KTime", "Time", "",{SECOND}\nP: "LocalStop", "KTime", "Time", "",{3 * SECOND}\n}}\n}}
AnimationLayer: 91, "AnimLayer::a", "" {{\n}}
AnimationCurveNode: 92, "AnimCurveNode::a", "" {{\n}}
AnimationCurve: 93, "AnimCurve::", "" {{
  KeyTime: *2 {{\na: {SECOND},{3 * SECOND}\n}}\nKeyValueFloat: *2 {{\na: {values[0]},{values[1]}\n}}
  KeyAttrFlags: *1 {{\na: 4\n}}\nKeyAttrDataFloat: *4 {{\na: 0,0,0,0\n}}\nKeyAttrRefCount: *1 {{\na: 2\n}}
}}"""
    return (
        objects,
        f'C: "OO",91,90\nC: "OO",92,91\nC: "OP",92,{target},"{property}"\nC: "OP",93,92,"d|{component}"',
    )


def corners(scene, time):
    """Of its one triangle."""
    (batch,) = RenderList(scene.replace(time=time)).batches
    return batch.world_vertices()[0][0][batch.world_triangles()[0]]


@pytest.mark.parametrize(("is_active", "wanted"), [(0, (1, -1, 0)), (1, (1, 0, -1))])
def test_an_fbx_node_turns_about_its_pivot_and_before_that_only_if_its_rotation_is_active(
    load, is_active, wanted
):
    node = f"""P: "RotationActive", "bool", "", "",{is_active}
    P: "PreRotation", "Vector3D", "Vector", "",90,0,0\nP: "RotationPivot", "Vector3D", "Vector", "",1,0,0"""
    scene = load("a.fbx", fbx(*take(2, "Lcl Rotation", "Z", (0, 180)), node))
    assert RenderList(scene).duration == 2 and scene.models[0]._asset.extras.clips[0].name == "wave"
    assert corners(scene, 1)[:2] == pytest.approx(np.array([wanted, (1, 0, 0)]), abs=1e-5)


def test_3ds_maxs_pbr_material_keeps_its_base_colour(parts):
    material = """Material: 3, "Material::paint", "" {\nProperties70:  {
      P: "DiffuseColor", "ColorRGB", "Color", "",0,0.5,1
      P: "3dsMax|ClassIDa", "int", "Integer", "",-804315648
      P: "3dsMax|ClassIDb", "int", "Integer", "",-1099438848
      P: "3dsMax|main|basecolor", "ColorAndAlpha", "", "A",0,0.5,1,1
      P: "3dsMax|main|metalness", "Float", "", "A",0.25\n}\n}"""
    (part,) = parts("a.fbx", fbx(material, 'C: "OO",3,2'))
    assert (part.surface.base_color, part.surface.material.metallic) == ((0, 0.5, 1), 0.25)


SKIN = """Model: 3, "Model::bone", "LimbNode" {\n}
Deformer: 4, "Deformer::", "Skin" {\n}
Deformer: 5, "SubDeformer::", "Cluster" {
  Indexes: *1 {\na: 1\n}\nWeights: *1 {\na: 1\n}
  Transform: *16 {\na: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1\n}
  TransformLink: *16 {\na: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1\n}
}
"""
SHAPES = """Deformer: 4, "Deformer::", "BlendShape" {\n}
Deformer: 5, "SubDeformer::lift", "BlendShapeChannel" {\nDeformPercent: 0\nFullWeights: *2 {\na: 50,100\n}\n}
Geometry: 6, "Geometry::half", "Shape" {\nIndexes: *1 {\na: 2\n}\nVertices: *3 {\na: 0,0,4\n}\n}
Geometry: 7, "Geometry::full", "Shape" {\nIndexes: *1 {\na: 2\n}\nVertices: *3 {\na: 0,0,6\n}\n}
"""


def test_an_fbx_skin_moves_its_vertices_and_leaves_those_with_no_weight(load):
    objects, connections = take(3, "Lcl Translation", "Z", (0, 4))
    scene = load(
        "a.fbx", fbx(SKIN + objects, f'C: "OO",3,0\nC: "OO",4,1\nC: "OO",5,4\nC: "OO",3,5\n{connections}')
    )
    assert corners(scene, 0.5)[:, 2] == pytest.approx((0, 1, 0), abs=1e-5)


def test_an_fbx_blend_shape_passes_through_its_in_between(load):
    objects, connections = take(5, "DeformPercent", "DeformPercent", (0, 100))
    scene = load(
        "a.fbx", fbx(SHAPES + objects, f'C: "OO",4,1\nC: "OO",5,4\nC: "OO",6,5\nC: "OO",7,5\n{connections}')
    )
    assert [corners(scene, time)[2, 2] for time in (0.5, 1, 1.5, 2)] == pytest.approx((2, 4, 5, 6), abs=1e-4)


def test_an_fbx_camera_looks_along_x_and_a_light_shines_down(load):
    objects = """Model: 3, "Model::eye", "Camera" {\n}
NodeAttribute: 4, "NodeAttribute::", "Camera" {\nProperties70:  {
  P: "ApertureMode", "enum", "", "",2\nP: "FieldOfView", "FieldOfView", "", "A",30\n}\n}
Model: 5, "Model::sun", "Light" {\n}
NodeAttribute: 6, "NodeAttribute::", "Light" {\nProperties70:  {
  P: "LightType", "enum", "", "",1\nP: "Intensity", "Number", "", "A",50\n}\n}"""
    scene = load("a.fbx", fbx(objects, 'C: "OO",3,0\nC: "OO",4,3\nC: "OO",5,0\nC: "OO",6,5'))
    chosen = RenderList(scene.replace(models=[scene.models[0].replace(camera="eye", lights=True)]))
    (light,) = chosen.file_lights
    assert chosen.file_camera.fov == pytest.approx(30)
    assert chosen.file_camera.axes[1:] == pytest.approx(np.array([(0, 1, 0), (-1, 0, 0)]))
    assert (light.type, light.intensity, light.direction) == ("directional", 0.5, (0, -1, 0))


def usda(holder="", mesh="", kind="Xform"):
    points = "" if "points" in mesh else "point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]"
    return f"""#usda 1.0
(startTimeCode = 10\nendTimeCode = 30\ntimeCodesPerSecond = 10)
def {kind} "root" {{
  {holder}
  def Mesh "part" (apiSchemas = ["SkelBindingAPI"]) {{
    {points}
    int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]
    uniform token subdivisionScheme = "none"
    {mesh}
  }}
}}"""


def test_a_usd_prim_turns_between_its_samples_and_carries_a_camera(load):
    turning = """float xformOp:rotateZ.timeSamples = {10: 0, 30: 720}
    uniform token[] xformOpOrder = ["xformOp:rotateZ"]
    def Camera "eye" {\nfloat verticalAperture = 20\nfloat focalLength = 10\n}"""
    scene = load("a.usda", usda(turning))
    assert RenderList(scene).duration == 2
    for time in (0.25, 0.633):
        angle = 2 * np.pi * time
        assert corners(scene, time)[1] == pytest.approx((np.cos(angle), np.sin(angle), 0), abs=1e-3)
    camera = RenderList(scene.replace(models=[scene.models[0].replace(camera=0)], time=0.25)).file_camera
    assert (camera.fov, *camera.up) == pytest.approx((90, -1, 0, 0), abs=1e-3)


SKELETON = """def Skeleton "skeleton" (apiSchemas = ["SkelBindingAPI"]) {
  uniform token[] joints = ["hip", "hip/knee"]
  uniform matrix4d[] bindTransforms = [IDENTITY, IDENTITY]
  uniform matrix4d[] restTransforms = [IDENTITY, IDENTITY]
  rel skel:animationSource = </root/walk>
}
def SkelAnimation "walk" {
  uniform token[] joints = ["hip/knee"]
  float3[] translations.timeSamples = {10: [(0, 0, 0)], 30: [(0, 0, 4)]}
  quatf[] rotations = [(1, 0, 0, 0)]
  half3[] scales = [(1, 1, 1)]
  uniform token[] blendShapes = ["other", "lift"]
  float[] blendShapeWeights.timeSamples = {10: [1, 0], 30: [1, 1]}
}
def BlendShape "lift" {
  uniform vector3f[] offsets = [(0, 0, 6)]
  uniform int[] pointIndices = [2]
  uniform vector3f[] inbetweens:half = [(0, 0, 4)] (weight = 0.5)
}""".replace("IDENTITY", "((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1))")
BINDING = """rel skel:skeleton = </root/skeleton>
uniform token[] skel:joints = ["hip/knee", "hip"]
int[] primvars:skel:jointIndices = [1, 0, 1] (interpolation = "vertex")
float[] primvars:skel:jointWeights = [1, 1, 1] (interpolation = "vertex")
uniform token[] skel:blendShapes = ["lift"]
rel skel:blendShapeTargets = </root/lift>"""


def test_a_usd_skeleton_and_a_blend_shape_deform_a_mesh(load):
    scene = load("a.usda", usda(SKELETON, BINDING, "SkelRoot"))
    heights = np.array([corners(scene, time)[:, 2] for time in (0.5, 1.5)])
    assert heights == pytest.approx(np.array([(0, 1, 2), (0, 3, 5)]), abs=1e-4)


def test_usd_points_with_time_samples_move(load):
    points = (
        "point3f[] points.timeSamples = {10: [(0,0,0), (1,0,0), (0,1,0)], 30: [(0,0,0), (1,0,8), (0,1,0)]}"
    )
    assert corners(load("a.usda", usda(mesh=points)), 0.5)[:, 2] == pytest.approx((0, 2, 0), abs=1e-5)


def test_what_a_stage_has_and_is_not_drawn_is_named(load):
    holder = 'token visibility.timeSamples = {10: "inherited", 20: "invisible"}\ndef SphereLight "lamp" {}'
    holder += '\ndef Points "dust" {\npoint3f[] points = [(0, 0, 0)]\nfloat[] widths = [2]\n}'
    with pytest.warns(viewer.InputWarning) as caught:
        load("a.usda", usda(holder))
    said = " ".join(str(warning.message) for warning in caught)
    assert "visibility" in said and "lighting" in said and "widths" in said


def test_a_stage_that_hides_everything_says_so(load):
    with pytest.raises(viewer.InputError, match="all of its geometry is invisible, or only a proxy"):
        load("a.usda", usda('token purpose = "proxy"'))


def test_the_specular_workflow_gives_the_reflectance_and_ignores_metallic(load, radiance):
    """Head on, GGX is F0 / (4 pi alpha²), and a light's units take the pi."""
    material = """rel material:binding = </root/paint>
    def Material "paint" {
      token outputs:surface.connect = </root/paint/shader.outputs:surface>
      def Shader "shader" {
        uniform token info:id = "UsdPreviewSurface"
        int inputs:useSpecularWorkflow = 1
        color3f inputs:diffuseColor = (0, 0, 0)
        color3f inputs:specularColor = (0.8, 0.4, 0.1)
        float inputs:metallic = 1
        float inputs:roughness = 1
        token outputs:surface
      }
    }"""
    scene = load("a.usda", usda(material)).replace(
        reflection="ggx",
        ambient=0,
        lights=[{"type": "directional", "direction": (0, 0, -1)}],
        camera={"position": (0.2, 0.2, 3), "target": (0.2, 0.2, 0)},
    )
    assert radiance(scene)[60, 80] == pytest.approx(np.array([0.8, 0.4, 0.1]) / 4, abs=1e-3)


def test_copies_that_references_make_are_instances_unless_they_differ(load):
    copies = """def "b" (references = </root/part>) {
      double3 xformOp:translate = (5, 0, 0)\nuniform token[] xformOpOrder = ["xformOp:translate"]\n}
    def "c" (references = </root/part>) {\ncolor3f[] primvars:displayColor = [(1, 0, 0)]\n}"""
    primitives = load("a.usda", usda(copies)).models[0]._asset.primitives
    assert [len(primitive.instance_transforms) for primitive in primitives] == [2, 1]
