// What the geometry shaders share: their inputs and outputs, and handing a vertex on unchanged.

invariant gl_Position;  // as in mesh.vert

#define VARYING(interpolation, type, name) interpolation in type name;
in Varyings {
    #include "varyings.glsl"
} vertices[];

#define VARYING(interpolation, type, name) interpolation out type name;
out Varyings {
    #include "varyings.glsl"
} varyings;

void copy_vertex(int i) {
    gl_Position = gl_in[i].gl_Position;
#define VARYING(interpolation, type, name) varyings.name = vertices[i].name;
    #include "varyings.glsl"
#if WRITE_FACE_IDS
    varyings.face = gl_PrimitiveIDIn;
#endif
#if WRITE_BARYCENTRIC
    varyings.barycentric = vec3(i == 0, i == 1, i == 2);
    varyings.corners = mat3(vertices[0].position, vertices[1].position, vertices[2 - LINES].position);
#endif
}
