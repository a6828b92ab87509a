// Lights each pixel once, from what `normals.frag` left.

#include "lighting.glsl"
#include "finish.glsl"

uniform sampler2D normals_and_depths, tints;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec4 stored = texelFetch(normals_and_depths, here, 0);
    vec4 tint = TINTED != 0 ? texelFetch(tints, here, 0) : vec4(1.0);
    Surface s = surface_of(point_at(gl_FragCoord.xy, stored.w), stored.xyz, material, tinted(tint));
    finish(shown_color(s, light_point(s)), 1.0);
}
