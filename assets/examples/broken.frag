#version 330 core
// See broken.vert.

in vec3 worldPosition;
in vec3 worldNormal;

uniform vec3 lightPosition;
uniform vec3 lightColor;
uniform vec3 eyePosition;
uniform vec3 surfaceColor;

out vec4 fragmentColor;

void main() {
    vec3 n = normalize(worldNormal);
    vec3 l = normalize(lightPosition - worldPosition);
    vec3 v = normalize(eyePosition - worldPosition);
    float diffuse = max(dot(n, l), 0.0);
    float specular = diffuse > 0.0 ? pow(max(dot(reflect(-l, n), v), 0.0), 40.0) : 0.0;
    fragmentColor = vec4(lightColor * (surfaceColor * (0.15 + 0.8 * diffuse) + 0.4 * specular), 1.0);
}
