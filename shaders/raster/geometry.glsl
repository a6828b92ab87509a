// What the geometry shaders share: their inputs and outputs, and handing a vertex on unchanged.

invariant gl_Position;  // as in mesh.vert

#define IN_OUT in
in Varyings {
    #include "varyings.glsl"
} vertices[];

#undef IN_OUT
#define IN_OUT out
out Varyings {
    #include "varyings.glsl"
} varyings;

void copy_vertex(int i) {
    gl_Position = gl_in[i].gl_Position;
    varyings.position = vertices[i].position;
    varyings.normal = vertices[i].normal;
#if WRITE_IDS
    varyings.instance = vertices[i].instance;
#endif
#if WRITE_FACE_IDS
    varyings.face = gl_PrimitiveIDIn;
#endif
#if WRITE_BARYCENTRIC
    varyings.barycentric = vec3(i == 0, i == 1, i == 2);
    varyings.corners = mat3(vertices[0].position, vertices[1].position, vertices[2 - LINES].position);
#endif
#if HAS_VERTEX_COLOR
    varyings.color = vertices[i].color;
#endif
#if HAS_UV
    varyings.uvs = vertices[i].uvs;
#endif
#if HAS_TRANSMISSION
    varyings.scale = vertices[i].scale;
#endif
#if HAS_TANGENTS
    varyings.tangent = vertices[i].tangent;
#endif
}
