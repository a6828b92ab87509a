// Runs only for what needs a triangle's own plane: flat shading, and two-sided Gouraud shading.

#include "../lighting/lighting.glsl"

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

#define IN_OUT in
in Varyings {
    #include "varyings.glsl"
} corners[];

#undef IN_OUT
#define IN_OUT out
out Varyings {
    #include "varyings.glsl"
} varyings;

#if GOURAUD
in Terms reversed_terms[];
#endif

void main() {
    vec3 a = corners[0].position;
    vec3 face = material.handedness * safe_normalize(cross(safe_normalize(corners[1].position - a), safe_normalize(corners[2].position - a)));
    for (int i = 0; i < 3; i++) {
        gl_Position = gl_in[i].gl_Position;
        varyings.position = corners[i].position;
#if WRITE_IDS
        gl_PrimitiveID = gl_PrimitiveIDIn;
        varyings.instance = corners[i].instance;
#endif
#if HAS_VERTEX_COLOR
        varyings.color = corners[i].color;
#endif
#if HAS_UV
        varyings.uvs = corners[i].uvs;
#endif
#if GOURAUD
        bool reversed = dot(corners[i].normal, face) * dot(toward_eye(a), face) < 0.0;
        varyings.normal = reversed ? -corners[i].normal : corners[i].normal;
        varyings.ambient = reversed ? reversed_terms[i][0] : corners[i].ambient;
        varyings.diffuse = reversed ? reversed_terms[i][1] : corners[i].diffuse;
        varyings.specular = reversed ? reversed_terms[i][2] : corners[i].specular;
#else
        varyings.normal = face;
#endif
        EmitVertex();
    }
}
