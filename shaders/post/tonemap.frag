#include "../common/color.glsl"

uniform sampler2D hdr;

layout(location = 0) out vec4 color;

// Radiance is multiplied by its alpha, and an 8-bit picture is not.
void main() {
    vec4 stored = texelFetch(hdr, ivec2(gl_FragCoord.xy), 0);
    color = vec4(to_srgb(stored.rgb / max(stored.a, 1e-6)), stored.a);
}
