// Lights each pixel once, from what `normals.frag` left.

#include "lighting.glsl"
#include "finish.glsl"

uniform sampler2D normals_and_depths, tints;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec4 stored = texelFetch(normals_and_depths, here, 0);
    vec3 tint = TINTED != 0 ? texelFetch(tints, here, 0).rgb : vec3(1.0);
    Terms terms = light_point(point_at(gl_FragCoord.xy, stored.w), stored.xyz, tint);
    finish(depth_cued(material.emission + terms * vec3(1.0), stored.w));
}
