// The last pass: the floating-point (HDR) picture goes through the display transform, into 8 bits.

#include "display.glsl"

uniform sampler2D hdr;
uniform float exposure;
uniform float progress;  // the fraction of its steps that a refined picture has gathered; otherwise 1

layout(location = 0) out vec4 color;

void main() {
    vec4 stored = texelFetch(hdr, ivec2(gl_FragCoord.xy), 0) / progress;
    color = vec4(display_transform(unpremultiplied(stored), exposure), stored.a);  // as a PNG has its alpha
}
