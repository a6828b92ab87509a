// Shadow mapping (Williams 1978): a point is in shadow if the light's depth map holds something nearer.
// All the maps are tiles of one texture, the atlas. raster/shadow_map.frag draws them.

#include "../common/view.glsl"
#include "../material/material.glsl"
#include "lights.glsl"

struct ShadowMap {
    // From view space. x and y run from -1 to 1 across the map, once divided by z if it is in perspective.
    // z is the depth that the map stores, from 0 to 1.
    mat3x4 to_map;
    vec2 atlas_centre;
    vec2 atlas_half_size;
    float texel_size;  // in the units of x and y
    float is_perspective;
    float is_cube;
    float cascade_count;
};

// A light's first map covers the whole scene; if the light stands inside the scene, six make a cube round it.
// Then come its cascades: finer maps of the parts that are near the camera.
const int FIRST_CASCADE = 6;
const int MAPS_PER_LIGHT = FIRST_CASCADE + MAX_CASCADES;

layout(std140) uniform Shadows {
    ShadowMap shadow_maps[MAX_SHADOWS * MAPS_PER_LIGHT];
};

uniform sampler2DShadow shadow_atlas;  // a lookup gives the result of a depth test, bilinearly filtered

vec3 to_shadow_map(ShadowMap map, vec3 p) {
    vec3 q = vec4(p, 1.0) * map.to_map;
    return vec3(q.xy / mix(1.0, q.z, map.is_perspective), q.z);
}

bool is_inside(ShadowMap map, vec3 q, float margin_in_texels) {
    return q.z > 0.0 && max(abs(q.x), abs(q.y)) <= 1.0 - margin_in_texels * map.texel_size;
}

// The face of a cube map that a direction points at, in the order +x, +y, +z, -x, -y, -z.
int cube_face(vec3 direction) {
    vec3 size = abs(direction);
    int axis = size.x >= max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    return direction[axis] < 0.0 ? axis + 3 : axis;
}

// The finest of the light's maps that holds p.
ShadowMap select_shadow_map(Light light, vec3 p, vec3 l) {
    int first = int(max(light.shadow_index, 0.0)) * MAPS_PER_LIGHT;
    int chosen = shadow_maps[first].is_cube > 0.0 ? cube_face(view.to_world * -l) : 0;
    for (int i = FIRST_CASCADE + int(shadow_maps[first].cascade_count) - 1; i >= FIRST_CASCADE; i--) {
        ShadowMap cascade = shadow_maps[first + i];
        // The margin leaves room for the bias and the filter.
        if (is_inside(cascade, to_shadow_map(cascade, p), 8.0)) chosen = i;
    }
    return shadow_maps[first + chosen];
}

// Normal-offset bias. A surface would shadow itself in stripes ("acne") wherever a texel's one depth is
// nearer than its own, so the point is lifted off it by as much as the filter reaches.
vec3 biased_position(ShadowMap map, vec3 p, vec3 n, vec3 l) {
    float depth = (vec4(p, 1.0) * map.to_map).z;
    float texel_width = map.texel_size * mix(1.0, depth, map.is_perspective) / length(map.to_map[0].xyz);
    float height = texel_width * (0.7 + 2.6 * length(cross(n, l))) + draft_bias(p);
    // A step toward the light moves no shadow's edge. Only for grazing light is the rest taken along n.
    float NoL = max(dot(n, l), 0.0);
    float toward_light = height / max(NoL, 0.1);
    return p + l * toward_light + n * (height - toward_light * NoL);
}

float shadow_tap(float u, float v, float depth) {
    return textureLod(shadow_atlas, vec3(u, v, depth), 0.0);
}

// Percentage-closer filtering, or PCF (Reeves, Salesin and Cook 1987): the mean of the depth test over a
// box of 3x3 texels. The box overlaps 4x4 of them, which four weighted bilinear taps can read.
float shadow_pcf(vec2 uv, float depth) {
    vec2 size = vec2(textureSize(shadow_atlas, 0));
    vec2 texel = uv * size - 0.5;
    vec2 f = fract(texel);
    vec2 w0 = 2.0 - f;
    vec2 w1 = 1.0 + f;
    vec2 uv0 = (floor(texel) - 0.5 + 1.0 / w0) / size;
    vec2 uv1 = (floor(texel) + 1.5 + f / w1) / size;
    float row0 = w0.x * shadow_tap(uv0.x, uv0.y, depth) + w1.x * shadow_tap(uv1.x, uv0.y, depth);
    float row1 = w0.x * shadow_tap(uv0.x, uv1.y, depth) + w1.x * shadow_tap(uv1.x, uv1.y, depth);
    return (w0.y * row0 + w1.y * row1) / 9.0;
}

// The depth test at a point of the surface's plane, beside p. With a `depth_scale` under 1, it asks only
// about what is that much nearer to the light.
float test_beside(ShadowMap map, vec3 p, vec3 n, vec3 l, vec3 offset, float depth_scale) {
    vec3 q = to_shadow_map(map, p + offset - l * dot(offset, n) / max(dot(l, n), 0.1));
    if (!is_inside(map, q, 2.0)) return 1.0;
    vec2 uv = map.atlas_centre + q.xy * map.atlas_half_size;
    return shadow_tap(uv.x, uv.y, min(q.z, 0.999) * depth_scale);
}

// Percentage-closer soft shadows, or PCSS (Fernando 2005), from one map at an area light's centre. By similar
// triangles, a blocker at the fraction f of the way from the light gives a penumbra (1 - f) / f of its size.
float soft_visibility(Light light, Surface s) {
    int search_taps = sample_count(21);
    int filter_taps = sample_count(55);
    vec3 l = safe_normalize(light.position.xyz - s.position);
    ShadowMap map = select_shadow_map(light, s.position, l);
    vec3 p = biased_position(map, s.position, s.normal, l);
    mat2x3 sides = 2.0 * mat2x3(light.half_width, light.half_height);

    // 1. The blockers' mean f. The map answers only "nearer or not", so each depth is found by bisection.
    vec2 found = vec2(0.0);  // the sum of f, and the count
    for (int i = 0; i < search_taps; i++) {
        vec3 offset = sides * (lattice_point(i, search_taps) - 0.5);
        float blocked = 1.0 - test_beside(map, p, s.normal, l, offset, 1.0);
        float f = 0.5;
        for (float change = 0.25; change > 0.01; change *= 0.5) {
            f += change * (2.0 * test_beside(map, p, s.normal, l, offset, f) - 1.0);
        }
        found += blocked * vec2(f, 1.0);
    }
    float f = found.y > 0.0 ? found.x / found.y : 1.0;

    // 2. The mean of the depth test over the penumbra.
    float sum = 0.0;
    for (int i = 0; i < filter_taps; i++) {
        vec3 offset = sides * (lattice_point(i, filter_taps) - 0.5) * (1.0 - f) / f;
        sum += test_beside(map, p, s.normal, l, offset, 1.0);
    }
    return sum / float(filter_taps);
}

// vis: the fraction of a light that reaches the surface, whose normal is on the light's side.
float visibility(Light light, Surface s, vec3 l) {
    if (HAS_SHADOWS == 0 || light.shadow_index < 0.0) return 1.0;
    if (HAS_AREA_LIGHTS != 0 && is_area(light)) return soft_visibility(light, s);
    ShadowMap map = select_shadow_map(light, s.position, l);
    vec3 q = to_shadow_map(map, biased_position(map, shadow_origin(s), s.normal, l));
    if (!is_inside(map, q, 2.0)) return 1.0;
    float depth = min(q.z, 0.999);  // an empty texel holds 1, and must shadow nothing
    return shadow_pcf(map.atlas_centre + q.xy * map.atlas_half_size, depth);
}
