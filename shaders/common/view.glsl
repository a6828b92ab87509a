// The camera, and what else is the same for a whole picture.
// Lighting is done in view space: the eye is at the origin and looks down -z.

#include "math.glsl"
#include "occlusion_map.glsl"

// The one declaration of its layout: Python fills it by name. Flags are floats, 1 or 0.
layout(std140) uniform View {
    mat4 projection;
    mat2x3 pixel_to_ray;  // undoes the projection: see point_at()
    mat3 to_world;        // a rotation. `v * view.to_world` is its inverse, from world space to view space
    vec4 shown;           // flags for the ambient, diffuse and specular terms, and for emission
    vec3 ambient;         // Ia, or the mean of an ambient field
    float is_orthographic;
    vec3 cue_color;
    float is_eye_infinite;  // V is the same at every point
    vec2 cue_range;         // the depths near and far
    vec2 cue_scales;        // the depth cue's factor at each
    vec3 up;                // the models' up axis
    float is_cue_sigmoid;
    vec2 picture_size;  // in pixels, as is the next
    float max_point_size;
    float scene_scale;  // the world's units in one of view space's
    float is_draft;
    float whole_height;  // in pixels, of the picture that this may be a tile of
    vec4 backdrop;       // an exact background, which the picture does not hold yet; or else zero
} view;

// How many samples an integral takes. A draft, which the window shows while it moves, takes a quarter.
int sample_count(int in_full) {
    return view.is_draft > 0.0 ? in_full / 4 : in_full;
}

// V of the lighting equation.
vec3 eye_vector(vec3 p) {
    return safe_normalize(mix(-p, vec3(0.0, 0.0, 1.0), view.is_eye_infinite));
}

// The true line of sight, not of unit length. It differs from V when a perspective view has an infinite eye.
vec3 toward_eye(vec3 p) {
    return mix(-p, vec3(0.0, 0.0, 1.0), view.is_orthographic);
}

// The point on a pixel's ray at that distance along the view direction.
vec3 point_at(vec2 pixel, float depth) {
    return vec3(vec3(pixel, 1.0) * view.pixel_to_ray * mix(depth, 1.0, view.is_orthographic), -depth);
}

float pixel_width(float depth) {
    return abs(view.pixel_to_ray[0].x) * mix(depth, 1.0, view.is_orthographic);
}

// A draft's simplified mesh may sink about a pixel into the whole one, whose depth maps would shadow it.
float draft_bias(vec3 p) {
    return view.is_draft * pixel_width(-p.z);
}

// The direction of a pixel's ray.
vec3 pixel_direction(vec2 pixel) {
    return safe_normalize(point_at(pixel, 1.0) - point_at(pixel, 0.0));
}

// From view space to clip space.
vec4 to_clip(vec3 p) {
    if (WRITE_OCCLUSION_MAP != 0) {
        vec3 q = to_occlusion_map(occlusion_point(p, view.to_world), drawn_axis, drawn_number);
        return vec4(q.xy, q.z / OCCLUSION_DEPTH_RANGE, 1.0);
    }
    vec4 clip = view.projection * vec4(p, 1.0);
    // What is not opaque comes forward by 16 steps of a 24-bit depth buffer, so that a decal shows over its
    // base. glPolygonOffset cannot do this: in a depth buffer of floats its steps vanish near the eye.
    if (HAS_ALPHA != 0 && POINTS == 0) clip.z -= 2.0 * 16.0 / 16777216.0 * clip.w;
    return clip;
}

// For an endless plane, which runs on past the near and far planes, as those hug the models.
float clamped_window_depth(vec3 p) {
    vec4 clip = view.projection * vec4(p, 1.0);
    return clamp(0.5 + 0.5 * clip.z / clip.w, 0.0, 0.9999998);
}
