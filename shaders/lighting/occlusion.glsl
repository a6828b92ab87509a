// Ambient occlusion (Zhukov et al. 1998): the cosine-weighted fraction of a point's sky that no model hides.
//
// The sky is taken as many distant lights, each with a small shadow map (Pharr and Green 2004). Unlike a
// screen-space estimate this does not depend on the view, so it has no halos and does not shimmer.

#include "../common/view.glsl"

// In pairs of opposite directions. Each takes view space to x and y from -1 to 1, and to a depth from 0 to 1.
layout(std140) uniform Occlusion {
    mat3x4 to_occlusion_map[OCCLUSION_MAPS];
};

uniform sampler2DShadow occlusion_atlas;  // 16 maps to a row
uniform int occlusion_map_count;          // 0 in a draft that has no maps yet

float ambient_occlusion(vec3 p, vec3 n) {
    if (AMBIENT_OCCLUSION == 0) return 1.0;
    const vec2 GRID = vec2(16, OCCLUSION_MAPS / 16);
    float texel_size = 2.0 * GRID.x / float(textureSize(occlusion_atlas, 0).x);
    p += n * draft_bias(p);
    vec2 sum = vec2(TINY);  // of the open directions' weights, and of all
    int stride = 2 * OCCLUSION_MAPS / sample_count(OCCLUSION_MAPS);
    for (int pair = 0; pair < occlusion_map_count; pair += stride) {
        // Of each pair, one light is above the surface.
        float NoL = -dot(n, normalize(to_occlusion_map[pair][2].xyz));
        int i = NoL > 0.0 ? pair : pair + 1;
        mat3x4 to_map = NoL > 0.0 ? to_occlusion_map[pair] : to_occlusion_map[pair + 1];

        // Normal-offset bias, as in shadows.glsl.
        vec3 q = vec4(p + n * 1.5 * texel_size / length(to_map[0].xyz), 1.0) * to_map;
        vec2 uv = (vec2(i % 16, i / 16) + 0.5 + 0.5 * q.xy) / GRID;
        bool is_inside = max(abs(q.x), abs(q.y)) < 1.0 - texel_size;
        float open = is_inside ? textureLod(occlusion_atlas, vec3(uv, min(q.z, 0.999)), 0.0) : 1.0;
        sum += abs(NoL) * vec2(open, 1.0);
    }
    return sum.x / sum.y;
}
