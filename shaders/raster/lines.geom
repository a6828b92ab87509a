// Wide lines. Core OpenGL promises a width of only one pixel, so each segment becomes a rectangle.

#include "../common/view.glsl"
#include "../material/material.glsl"

layout(lines) in;
layout(triangle_strip, max_vertices = 4) out;

#include "geometry.glsl"

// Clipping: how far toward the other end this one must move to be in front of the near plane, where z = -w.
float clipped_fraction(int end) {
    float own = gl_in[end].gl_Position.z + gl_in[end].gl_Position.w;
    float other = gl_in[1 - end].gl_Position.z + gl_in[1 - end].gl_Position.w;
    return own < 0.0 && other > 0.0 ? own / (own - other) : 0.0;
}

void main() {
    // The direction on the screen, b / b.w - a / a.w, times both w's.
    vec4 a = gl_in[0].gl_Position;
    vec4 b = gl_in[1].gl_Position;
    vec2 along = safe_normalize(vec3((b.xy * a.w - a.xy * b.w) * view.picture_size, 0.0)).xy;
    vec2 half_width = vec2(-along.y, along.x) * material.line_width / view.picture_size;

    // Depth bias: a line on a surface is brought forward by about its width, or half would be hidden.
    float bias = min(2.0 * material.line_width / (view.picture_size.y * abs(view.projection[1][1])), 0.003);
    for (int corner = 0; corner < 4; corner++) {
        int end = corner / 2;
        float t = clipped_fraction(end);
        vec3 p = mix(vertices[end].position, vertices[1 - end].position, t);
        vec4 clip = to_clip(p + bias * toward_eye(p));
        copy_vertex(end);
        varyings.position = p;
#if WRITE_BARYCENTRIC
        varyings.barycentric = mix(vec3(end == 0, end == 1, 0), vec3(end == 1, end == 0, 0), t);
#endif
#if HAS_VERTEX_COLOR
        varyings.color = mix(vertices[end].color, vertices[1 - end].color, t);
#endif
#if HAS_UV
        varyings.uvs = mix(vertices[end].uvs, vertices[1 - end].uvs, t);
#endif
        gl_Position = clip + vec4((corner % 2 == 0 ? half_width : -half_width) * clip.w, 0.0, 0.0);
        EmitVertex();
    }
}
