// A geometry shader sees a whole triangle, so it can find the face normal. It is slow, and runs only for
// flat shading, which lights with that normal, for two-sided Gouraud shading, which picks a side by it,
// and for the layers that number the triangles or tell their three corners apart.

#include "../common/view.glsl"
#include "../material/material.glsl"

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

#include "geometry.glsl"

#if GOURAUD
in mat3 back_terms[];  // the ambient, diffuse and specular terms for the opposite normal
#endif

void main() {
    // The edges are normalised first, or a tiny triangle's cross product would underflow.
    vec3 a = vertices[0].position;
    vec3 ab = safe_normalize(vertices[1].position - a);
    vec3 ac = safe_normalize(vertices[2].position - a);
    vec3 face_normal = material.handedness * safe_normalize(cross(ab, ac));

    for (int i = 0; i < 3; i++) {
        copy_vertex(i);
#if GOURAUD
        bool sees_back = dot(vertices[i].normal, face_normal) * dot(toward_eye(a), face_normal) < 0.0;
        varyings.normal = sees_back ? -vertices[i].normal : vertices[i].normal;
        varyings.ambient = sees_back ? back_terms[i][0] : vertices[i].ambient;
        varyings.diffuse = sees_back ? back_terms[i][1] : vertices[i].diffuse;
        varyings.specular = sees_back ? back_terms[i][2] : vertices[i].specular;
#elif FLAT
        varyings.normal = face_normal;
#endif
        EmitVertex();
    }
}
