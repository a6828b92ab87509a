// A short line along each vertex's normal.

#include "../common/view.glsl"

#if POINTS
layout(points) in;
#else
layout(triangles) in;
#endif
layout(line_strip, max_vertices = 6) out;

#define VARYING(interpolation, type, name) interpolation in type name;
in Varyings {
    #include "../raster/varyings.glsl"
} vertices[];

uniform float line_length;

out vec3 direction;

void main() {
    for (int i = 0; i < vertices.length(); i++) {
        for (int end = 0; end < 2; end++) {
            direction = view.to_world * vertices[i].normal;
            vec3 p = vertices[i].position + float(end) * line_length * vertices[i].normal;
            gl_Position = view.projection * vec4(p, 1.0);
            EmitVertex();
        }
        EndPrimitive();
    }
}
