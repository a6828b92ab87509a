// Shadow mapping (Williams 1978): a point is in shadow if the light's depth map holds something nearer.
// All the maps are tiles of one texture, the atlas. raster/shadow_map.frag draws them.

#include "../common/view.glsl"
#include "../material/material.glsl"
#include "lights.glsl"
#include "sampling.glsl"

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
    float focus_depth;  // the point this far along the axis is in the middle of all of an area light's maps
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

// In texels, along the diagonal.
const float BILINEAR_REACH = 1.2;
const float PCF_REACH = 2.6;

// Normal-offset bias. A surface would shadow itself in stripes ("acne") wherever a texel's one depth is
// nearer than its own, so the point is lifted off it by as much as the filter reaches.
vec3 biased_position(ShadowMap map, vec3 p, vec3 n, vec3 l, float filter_reach) {
    float depth = (vec4(p, 1.0) * map.to_map).z;
    float texel_width = map.texel_size * mix(1.0, depth, map.is_perspective) / length(map.to_map[0].xyz);
    // Off a perspective map's axis, even a surface that faces the light slopes across the texels.
    float slope = max(length(cross(n, l)), length(cross(n, safe_normalize(map.to_map[2].xyz))));
    float height = texel_width * (0.7 + filter_reach * slope) + draft_bias(p);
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

uniform int lamp_map_columns;

// How strongly the diffuse lobe and the highlight reflect l. A little of a wide lobe keeps each above 0.
vec2 lobe_weights(Surface s, vec3 l, vec3 v) {
    vec2 wide = vec2(dot(s.normal, l), ggx_pdf(highlight_lobe(s), l, v));
    if (HAS_SHADE != 0) return wide;
    Lobes reflected = evaluate_reflection(s, l, v);
    return max(vec3(1.0) * mat2x3(reflected.diffuse, reflected.specular), 1e-6 * wide);
}

// A soft shadow is the mean of the hard ones from many points of the light (Heckbert and Herf 1997). Each has
// its own map, and counts by what its point adds to the diffuse term, or to the highlight.
vec2 soft_visibility(Light light, Surface s, vec3 v) {
    vec3 origin = shadow_origin(s);
    int first = int(max(light.shadow_index, 0.0)) * MAPS_PER_LIGHT;
    bool is_cube = shadow_maps[first].is_cube > 0.0;
    vec2 open = vec2(TINY);
    vec2 whole = vec2(TINY);
    for (int i = 0; i < lamp_points.size; i++) {
        vec3 offset = lamp_offset(light, i);
        vec3 to_lamp = light.position.xyz + offset - s.position;
        vec3 l = safe_normalize(to_lamp);
        float NoL = dot(s.normal, l);
        float solid_angle = abs(dot(light.spot_axis, l)) / (dot(to_lamp, to_lamp) + TINY);
        vec2 weights = NoL > 0.0 ? solid_angle * lobe_weights(s, l, v) : vec2(0.0);

        // Moving the light by the offset is the same as moving the point the other way.
        ShadowMap map = shadow_maps[first + (is_cube ? cube_face(view.to_world * -l) : 0)];
        vec3 q = to_shadow_map(map, biased_position(map, origin - offset, s.normal, l, BILINEAR_REACH));
        vec3 moved = vec4(offset, 0.0) * map.to_map;
        q.xy += moved.xy / (map.focus_depth - moved.z);

        float row = floor((float(i) + 0.5) / float(lamp_map_columns));
        vec2 tile = vec2(float(i) - row * float(lamp_map_columns), row);
        vec2 uv = map.atlas_centre + (q.xy + 2.0 * tile) * map.atlas_half_size;
        float vis = is_inside(map, q, 0.5) ? shadow_tap(uv.x, uv.y, min(q.z, 0.999)) : 1.0;
        open += vis * weights;
        whole += weights;
    }
    return open / whole;
}

float hard_visibility(Light light, Surface s, vec3 l) {
    // Far from the terminator the bulge is not needed, and it would scallop the edges of other shadows.
    s.bulge *= 1.0 - smoothstep(0.3, 0.7, dot(s.normal, l));
    ShadowMap map = select_shadow_map(light, s.position, l);
    vec3 q = to_shadow_map(map, biased_position(map, shadow_origin(s), s.normal, l, PCF_REACH));
    if (!is_inside(map, q, 2.0)) return 1.0;
    float depth = min(q.z, 0.999);  // an empty texel holds 1, and must shadow nothing
    return shadow_pcf(map.atlas_centre + q.xy * map.atlas_half_size, depth);
}

// vis: the fraction of a light that reaches the surface, whose normal is on the light's side. x is for the
// diffuse term and y for the highlight, which may come from another part of an area light.
vec2 visibility(Light light, Surface s, vec3 l, vec3 v) {
    if (HAS_SHADOWS == 0 || light.shadow_index < 0.0) return vec2(1.0);
    if (HAS_AREA_LIGHTS != 0 && is_area(light)) return soft_visibility(light, s, v);
    return vec2(hard_visibility(light, s, l));
}
