// Arbitrary output variables (AOVs): facts about the surface at each pixel's centre, in place of its colour.
// They make the depth, normal and id layers, and tell the probe what is at its pixel.

#include "fragment.glsl"

layout(location = 0) out vec4 depth_and_normal;

#if WRITE_IDS
uniform int first_instance;  // of this draw call, among all of the scene's
uniform int first_face;      // faces count from 0 in each draw call
layout(location = 1) out vec4 ids;
#endif

#if WRITE_PROBE
uniform sampler2D probed_map;  // the probe draws once for each of the material's maps
uniform int probed_slot;
layout(location = 2) out vec4 position_and_opacity;
layout(location = 3) out vec4 vertex_color;
layout(location = 4) out vec4 texel;
layout(location = 5) out vec4 tangent;
layout(location = 6) out vec4 coat_normal_and_bulge;
layout(location = 7) out vec4 value_and_uv;
#endif

// A rasteriser snaps vertices to a sub-pixel grid, so the interpolated point is on the triangle but a little
// off the pixel's ray, which shows at a grazing angle. Intersect the ray with the triangle's plane instead.
float exact_depth() {
    vec3 p = varyings.position;
    vec3 plane_normal = safe_normalize(cross(safe_normalize(dFdx(p)), safe_normalize(dFdy(p))));
    vec3 on_ray = point_at(gl_FragCoord.xy, -p.z);
    vec3 ray_per_depth = -toward_eye(on_ray / -p.z);
    float correction = dot(plane_normal, p - on_ray) / dot(plane_normal, ray_per_depth);
    bool is_plausible = POINTS + LINES == 0 && abs(correction) < fwidth(p.z);  // false if it is seen edge on
    return -p.z + (is_plausible ? correction : 0.0);
}

void main() {
    vec3 normal = WRITE_NORMALS != 0 ? view.to_world * shading_normal() : vec3(0.0);
    depth_and_normal = vec4(exact_depth(), normal);
#if WRITE_IDS
    ids = vec4(first_instance + varyings.instance, 0.0, 0.0, 1.0);
#endif
#if WRITE_FACE_IDS
    // A float holds whole numbers only up to 2^24, so the face's number is written in two parts.
    int face = first_face + varyings.face;
    ids.yz = vec2(face / FACE_ID_BASE, face % FACE_ID_BASE);
#endif
#if WRITE_PROBE
    position_and_opacity = vec4(varyings.position, fragment_coverage());
    tangent = vec4(fragment_surface().tangent, 0.0);
    value_and_uv = vec4(fragment_value(), fragment_own_uv());
    coat_normal_and_bulge = vec4(fragment_surface().clearcoat_normal, fragment_bulge());
    vertex_color = fragment_vertex_color();
    texel = HAS_UV != 0 ? texture(probed_map, map_uv(probed_slot, fragment_uvs())) : vec4(1.0);
#endif
    discard_uncovered();
}
