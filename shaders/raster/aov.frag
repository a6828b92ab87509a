// What is at each pixel's centre: for the layers that are never blended, and for the probe.

#include "fragment.glsl"

uniform int first_instance, first_face;

layout(location = 0) out vec4 depth_and_normal;
#if WRITE_IDS
layout(location = 1) out vec4 ids;  // a face's number comes in two halves, which floats hold exactly
#endif
#if WRITE_PROBE
layout(location = 2) out vec4 probed[5];
#endif

// A rasteriser rounds vertices to a grid, so its point lies on the triangle but a little off the
// pixel's ray, which shows at a grazing angle. Slide along the triangle's plane until it is on the ray.
float exact_depth() {
    vec3 p = corner.position, plane = safe_normalize(cross(safe_normalize(dFdx(p)), safe_normalize(dFdy(p))));
    vec3 on_ray = point_at(gl_FragCoord.xy, -p.z), along = -toward_eye(on_ray / -p.z);
    float slide = dot(plane, p - on_ray) / dot(plane, along);
    return -p.z + (POINTS == 0 && abs(slide) < fwidth(p.z) ? slide : 0.0);
}

void main() {
    depth_and_normal = vec4(exact_depth(), WRITE_NORMALS != 0 ? view.to_world * shading_normal() : vec3(0.0));
#if WRITE_IDS
    int face = first_face + gl_PrimitiveID;
    ids = vec4(first_instance + corner.instance, face >> 12, face & 4095, 1.0);
#endif
#if WRITE_PROBE
    MaterialSamples t = texels_at(uvs_here(), vec4(1.0));
    probed[0] = vec4(corner.position, opacity_here());
    probed[1] = vertex_color();
    probed[2] = vec4(t.diffuse, t.roughness);
    probed[3] = vec4(t.specular, t.metallic);
    probed[4] = vec4(t.emission, 1.0);
#endif
#if HAS_ALPHA
    if (opacity_here() <= 0.0) discard;
#endif
}
