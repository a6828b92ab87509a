#include "../lighting/lighting.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 color;
layout(location = 3) in vec4 uvs;
layout(location = 4) in mat3x4 to_view;  // each column holds a row of the instance's matrix
layout(location = 7) in mat3x4 normal_to_view;

invariant gl_Position;  // two programs must give a transparent layer the same depths

#define IN_OUT out
out Varyings {
    #include "varyings.glsl"
} varyings;

#if GOURAUD && SIDES_BOTH
// Only the triangle knows which side the eye is on, so a vertex offers both.
out Terms reversed_terms;
#endif

// Wide enough to close the gaps between points spread over a surface.
float point_size() {
    float width = material.point_spacing * length(to_view[0].xyz);
    float pixels = 0.5 * view.picture_height * abs(view.projection[1][1]) * width / gl_Position.w;
    return clamp(pixels, 2.0, view.most_point_size);
}

void main() {
    vec3 p = vec4(position, 1.0) * to_view;
    gl_Position = view.projection * vec4(p, 1.0);
    varyings.position = p;
    varyings.normal = vec3(0.0);
#if HAS_NORMALS
    varyings.normal = safe_normalize(vec4(normal, 0.0) * normal_to_view);
#endif
    vec4 tint = vec4(1.0);
#if HAS_VERTEX_COLOR
    varyings.color = color;
    tint = color;
#endif
#if HAS_UV
    varyings.uvs = uvs;
#endif
#if WRITE_IDS
    varyings.instance = gl_InstanceID;
#endif
#if POINTS
    gl_PointSize = point_size();
#endif
#if GOURAUD
    Terms terms = evaluate_lights(make_surface(p, varyings.normal, material, untextured(tint)));
    varyings.ambient = terms[0];
    varyings.diffuse = terms[1];
    varyings.specular = terms[2];
#if SIDES_BOTH
    reversed_terms = evaluate_lights(make_surface(p, -varyings.normal, material, untextured(tint)));
#endif
#endif
}
