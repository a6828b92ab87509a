#version 330 core
// A start for the fragment shader. assignment.md has the equation. Every uniform is in world space.

struct Material {
    vec3 ka;
    vec3 kd;
    vec3 ks;
    float shininess;
};

struct PointLight {
    vec3 position;
    vec3 color;
    vec3 attenuation;  // a, b and c
};

struct SpotLight {
    vec3 position;
    vec3 direction;  // the way that the light travels
    vec3 color;
    float cutoffDegrees;  // half of the cone's angle
};

struct DirectionalLight {
    vec3 direction;
    vec3 color;
};

uniform Material material;
uniform vec3 ambientLight;
uniform PointLight pointLight;
uniform SpotLight spotLight;
uniform DirectionalLight directionalLight;
uniform vec3 eyePosition;

in vec3 worldPosition;
in vec3 worldNormal;

out vec4 fragmentColor;

void main() {
    vec3 color = material.ka * ambientLight;

    // Your part: add the diffuse and the specular term of the point light. Check that, then do the other two.

    fragmentColor = vec4(color, 1.0);
}
