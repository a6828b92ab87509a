// The last pass: the floating-point (HDR) picture goes through the display transform, into 8 bits.

#include "display.glsl"

uniform sampler2D hdr;
uniform float exposure;

layout(location = 0) out vec4 color;

void main() {
    vec4 stored = texelFetch(hdr, ivec2(gl_FragCoord.xy), 0);
    vec3 radiance = stored.rgb / max(stored.a, 1e-6);  // its alpha is premultiplied, and a PNG's is not
    color = vec4(display_transform(radiance, exposure), stored.a);
}
