#version 330 core
// A start for the vertex shader. `phongview check lighting.vert lighting.frag` runs the two, and names mistakes.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;

uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;

out vec3 worldPosition;
out vec3 worldNormal;

void main() {
    // Your part: take these two to world space.
    worldPosition = position;
    worldNormal = normal;

    gl_Position = projection * view * model * vec4(position, 1.0);
}
