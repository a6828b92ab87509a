#version 330 core
// See barycentrics.vert.

flat in float triangle;
in vec3 barycentric;

out vec4 result;

void main() {
    result = vec4(barycentric, triangle);
}
