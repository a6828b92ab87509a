// The vertex shader of every pass that draws meshes: from the mesh's own space to view space and clip space.

#include "../common/view.glsl"
#include "../material/material.glsl"
// Only if it is needed, as parsing the lighting takes longer than compiling all the rest.
#if GOURAUD
#include "gouraud.glsl"
#endif

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 color;
layout(location = 3) in vec4 uvs;  // two sets of texture coordinates
layout(location = 10) in vec4 tangent;

// These change with the instance. They are transposed to fit three vec4s, so the vector goes on the left.
layout(location = 4) in mat3x4 to_view;         // the model-view matrix
layout(location = 7) in mat3x4 normal_to_view;  // its inverse transpose, which keeps normals perpendicular

invariant gl_Position;  // depth peeling needs two programs to give a triangle exactly the same depths

#define VARYING(interpolation, type, name) interpolation out type name;
out Varyings {
    #include "varyings.glsl"
} varyings;

#if GOURAUD && SIDES_BOTH
// Only a whole triangle knows which side the eye is on, so a vertex lights both and mesh.geom chooses.
out mat3 back_terms;
#endif

// In pixels: wide enough to close the gaps between points that are spread over a surface.
float point_size() {
    float width = material.point_spacing * length(to_view[0].xyz);
    float pixels = 0.5 * view.picture_size.y * abs(view.projection[1][1]) * width / gl_Position.w;
    return clamp(pixels, 2.0, view.max_point_size);
}

void main() {
    vec3 p = vec4(position, 1.0) * to_view;
    vec3 n = vec3(0.0);
#if HAS_NORMALS
    n = safe_normalize(vec4(normal, 0.0) * normal_to_view);
#endif
    gl_Position = to_clip(p);
    varyings.position = p;
    varyings.normal = n;
#if NEEDS_BULGE
    varyings.tangent_plane = dot(n, p);
#endif
    vec4 vertex_color = vec4(1.0);
#if HAS_VERTEX_COLOR
    vertex_color = color;
    varyings.color = color;
#endif
#if HAS_UV
    varyings.uvs = uvs;
#endif
#if HAS_TANGENTS
    varyings.tangent.xyz = safe_normalize(vec4(tangent.xyz, 0.0) * to_view);
    varyings.tangent.w = material.handedness * tangent.w;
#endif
#if HAS_TRANSMISSION
    varyings.scale = pow(abs(determinant(mat3(to_view))), 1.0 / 3.0);
#endif
#if WRITE_IDS
    varyings.instance = gl_InstanceID;
#endif
#if WRITE_FACE_IDS
    varyings.face = gl_VertexID;  // right for a point; a geometry shader numbers lines and triangles
#endif
#if WRITE_BARYCENTRIC
    varyings.barycentric = vec3(1.0, 0.0, 0.0);  // a geometry shader gives each corner its own
    varyings.corners = mat3(p, p, p);
#endif
#if POINTS
    gl_PointSize = DISCS != 0 ? material.point_size : point_size();
#endif
#if GOURAUD
    Terms front = light_vertex(p, n, vertex_color);
    varyings.ambient = front.ambient;
    varyings.diffuse = front.diffuse;
    varyings.specular = front.specular;
#if SIDES_BOTH
    Terms back = light_vertex(p, -n, vertex_color);
    back_terms = mat3(back.ambient, back.diffuse, back.specular);
#endif
#endif
}
