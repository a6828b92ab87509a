#version 330 core
// For the homework check: which triangle covers each pixel, and where. No vertex is shared between triangles.

in vec4 clip_position;

flat out float triangle;
out vec3 barycentric;

void main() {
    triangle = float(gl_VertexID / 3);
    barycentric = vec3(equal(ivec3(gl_VertexID % 3), ivec3(0, 1, 2)));
    gl_Position = clip_position;
}
