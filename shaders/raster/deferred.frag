// Lights each pixel once, from what `normals.frag` left.

#include "../lighting/lighting.glsl"
#include "output.glsl"

uniform sampler2D g_normal_depth, g_albedo;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec4 stored = texelFetch(g_normal_depth, here, 0);
    vec4 tint = HAS_ALBEDO != 0 ? texelFetch(g_albedo, here, 0) : vec4(1.0);
    Surface s = make_surface(point_at(gl_FragCoord.xy, stored.w), stored.xyz, material, untextured(tint));
    finish(shown_color(s, evaluate_lights(s)), 1.0);
}
