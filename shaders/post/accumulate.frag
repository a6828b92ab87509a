// Adds one step of a refined picture to the accumulation buffer (Haeberli and Akeley 1990).
//
// The 8-bit picture is the mean after the tone curve. Before it, one sample of a bright highlight would
// outweigh all the others, and leave its edge jagged.

#include "display.glsl"

uniform sampler2D hdr;
uniform float exposure;
uniform float weight;

layout(location = 0) out vec4 radiance;  // both have premultiplied alpha
layout(location = 1) out vec4 color;

void main() {
    vec4 stored = texelFetch(hdr, ivec2(gl_FragCoord.xy), 0);
    vec3 shown = clamp(tone_mapped(unpremultiplied(stored), exposure), 0.0, 1.0);
    radiance = weight * stored;
    color = weight * stored.a * vec4(shown, 1.0);
}
