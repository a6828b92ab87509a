// One triangle, large enough to cover the viewport, so that a fragment shader runs once for each pixel.
// It needs no vertex buffer.

uniform bool is_near;  // it lies on the near plane, and not as usual on the far one

out vec2 uv;  // from 0 to 1 across the viewport

void main() {
    uv = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0;
    gl_Position = vec4(uv * 2.0 - 1.0, is_near ? -1.0 : 1.0, 1.0);
}
