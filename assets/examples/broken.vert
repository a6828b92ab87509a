#version 330 core
// With broken.frag, a program that has one mistake. Copy both, open the copies, and mend it.

in vec3 position;
in vec3 normal;

uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;

out vec3 worldPosition;
out vec3 worldNormal;

void main() {
    worldPosition = vec3(model * vec4(position, 1.0));
    worldNormal = mat3(model) * normal;
    gl_Position = projection * view * vec4(worldPosition, 1.0);
}
