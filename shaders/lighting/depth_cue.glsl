// Depth cueing, or fog: I' = s I + (1 - s) color, where s falls with the distance along the view direction.

#include "../common/view.glsl"

// s: the fraction of a surface's own colour that is kept at that depth.
float depth_cue_factor(float depth) {
    if (DEPTH_CUE == 0) return 1.0;
    float t = clamp((depth - view.cue_range.x) / max(view.cue_range.y - view.cue_range.x, TINY), 0.0, 1.0);
    return mix(view.cue_scales.x, view.cue_scales.y, mix(t, smooth_ramp(t), view.is_cue_sigmoid));
}

vec3 apply_depth_cue(vec3 color, float s) {
    return DEPTH_CUE != 0 ? s * color + (1.0 - s) * view.cue_color : color;
}
