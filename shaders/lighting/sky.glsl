// The sky as many distant lights, each with a small shadow map (Pharr and Green 2004). Unlike a screen-space
// estimate this does not depend on the view, so it has no halos and does not shimmer.
//
// The lights come in opposite pairs, at the two ends of an axis, and a surface sees one of each pair.

#include "../common/view.glsl"
#include "../material/material.glsl"

layout(std140) uniform Sky {
    vec3 sky_axes[MAX_SKY_AXES];  // each is as long as the solid angle that it stands for
    // The environment's radiance along each axis, and then along the opposite of each.
    vec3 sky_radiances[2 * MAX_SKY_AXES];
};

uniform int sky_axis_count;  // a multiple of 4; 0 in a draft that has no maps yet
uniform sampler2D occlusion_atlas;
uniform float occlusion_bias;  // in texels

// Where a surface's sky is tested from. A software renderer would work this out again for each axis.
struct SkyViewpoint {
    OcclusionPoint point;
    float map_side;   // in texels
    float sharpness;  // 1 over the bias, in heights
};

SkyViewpoint sky_viewpoint(Surface s) {
    float side = float(textureSize(occlusion_atlas, 0).x / OCCLUSION_COLUMNS);
    float texel_width = 2.0 * occlusion_sphere.w / side;
    // A surface would hide itself wherever a texel's one height is above its own. As in shadows.glsl, most of
    // the bias is taken along the axis, where it moves no shadow's edge.
    vec3 p = shadow_origin(s) + s.normal * (0.25 * texel_width + draft_bias(s.position));
    return SkyViewpoint(occlusion_point(p, view.to_world), side, side / occlusion_bias);
}

// 1 if no model hides the end of axis i that is above the surface. NoA is the cosine between them.
float sky_visibility(SkyViewpoint from, int i, vec3 axis, float NoA) {
    if (AMBIENT_OCCLUSION == 0) return 1.0;
    vec3 q = to_occlusion_map(from.point, axis, float(i));
    vec2 inside = clamp(q.xy, -0.999, 0.999);
    vec2 map = vec2(ivec2(uint(i) % uint(OCCLUSION_COLUMNS), uint(i) / uint(OCCLUSION_COLUMNS)));
    vec2 reach = texelFetch(occlusion_atlas, ivec2((map + 0.5 + 0.5 * inside) * from.map_side), 0).xy;
    // A floor may run on below the height 0, where the map holds it as 0.
    float height = max(NoA > 0.0 ? q.z : 1.0 - q.z, 0.0);
    float above_surface = ((NoA > 0.0 ? reach.x : reach.y) - height) * abs(NoA);
    // A ramp in place of a step keeps the texels from showing as stripes where the axis grazes a surface.
    return inside == q.xy ? clamp(2.0 - above_surface * from.sharpness, 0.0, 1.0) : 1.0;
}

// Ambient occlusion (Zhukov et al. 1998): the cosine-weighted fraction of a point's sky that no model hides.
float ambient_occlusion(Surface s) {
    if (AMBIENT_OCCLUSION == 0) return 1.0;
    SkyViewpoint from = sky_viewpoint(s);
    vec2 sum = vec2(TINY);  // of the open directions' weights, and of all
    for (int first = 0; first < sky_axis_count; first += 4) {
        for (int k = 0; k < 4; k++) {  // the compiler unrolls this loop, so that four lookups overlap
            vec3 axis = sky_axes[first + k];
            float weight = dot(s.normal, axis);  // the cosine times the solid angle
            float scale = inversesqrt(dot(axis, axis));
            sum += abs(weight) * vec2(sky_visibility(from, first + k, scale * axis, scale * weight), 1.0);
        }
    }
    return sum.x / sum.y;
}
