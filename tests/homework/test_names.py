import pytest

from viewer.homework.running.roles import Variable, role_by_name

USUAL = {
    ("mat4", "model"): "model uModel u_model modelMatrix M uMMatrix u_world objectToWorld",
    ("mat4", "view"): "view V u_view viewMatrix worldToCamera",
    ("mat4", "projection"): "projection P uPMatrix proj_matrix persp",
    ("mat4", "model-view"): "modelViewMatrix MV modelview uMVMatrix",
    ("mat4", "view-projection"): "viewProj VP worldToClip",
    ("mat4", "model-view-projection"): "MVP mvp u_mvp modelViewProjectionMatrix gWVP PVM",
    ("mat3", "normal-matrix"): "normalMatrix uNMatrix u_worldInverseTranspose N",
    ("vec3", "light.position"): "lightPos light.position lights[0].position uLightPosition lightpos light",
    ("vec3", "light.direction"): "lightDir dirLight.direction sunDirection spotLight.direction",
    ("vec3", "light.toward"): "toLight u_reverseLightDirection",
    ("vec3", "light.color"): "lightColor dirLight.color dirLightColor lights[1].intensity",
    ("vec3", "light.diffuse"): "light.diffuse Light.Ld diffuseLight Id",
    ("vec3", "light.ambient"): "light.ambient Light.La lightAmbient",
    ("vec3", "ambient"): "ambientLight Ia globalAmbient ambientLightColor",
    ("vec3", "eye"): "viewPos cameraPos eyePos u_cameraPosition eye camera.position u_viewWorldPosition",
    ("vec3", "material.diffuse"): "objectColor material.diffuse kd uKd albedo color DiffuseProduct",
    ("vec3", "material.specular"): "material.specular ks specularColor",
    ("float", "material.shininess"): "shininess material.shininess n Ns specularExponent specPower",
    ("float", "light.cutoff"): "light.cutOff spotAngle outerCutoff",
    ("float", "light.quadratic"): "light.quadratic kq quadraticAttenuation",
    ("int", "light-count"): "numLights lightCount nLights u_numPointLights",
}


@pytest.mark.parametrize(("glsl_type", "role"), USUAL)
def test_the_usual_names_are_known(glsl_type, role):
    names = USUAL[glsl_type, role].split()
    assert {name: role_by_name(Variable(name, glsl_type, False)) for name in names} == dict.fromkeys(
        names, role
    )


def test_so_are_those_of_attributes():
    for role, names in ("position", "aPos vertexPosition in_vert vp"), ("normal", "aNormal vertexNormal vn"):
        assert {role_by_name(Variable(name, "vec3", True)) for name in names.split()} == {role}
