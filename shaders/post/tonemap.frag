// The last pass: the floating-point (HDR) picture goes through the display transform, into 8 bits.

#include "display.glsl"

uniform sampler2D hdr;
uniform float exposure;
uniform float progress;  // the fraction of its steps that a refined picture has gathered; otherwise 1

uniform vec4 backdrop;   // an exact background, or else zero

layout(location = 0) out vec4 color;

void main() {
    vec4 stored = texelFetch(hdr, ivec2(gl_FragCoord.xy), 0) / progress;
    vec3 shown = tone_mapped(unpremultiplied(stored), exposure);  // a PNG's alpha is not premultiplied
    if (backdrop.a > 0.0) shown = mix(backdrop.rgb, clamp(shown, 0.0, 1.0), stored.a);
    color = vec4(encoded(shown), max(stored.a, backdrop.a));
}
