#include "srgb.glsl"

uniform sampler2D radiance;

layout(location = 0) out vec4 color;

void main() {
    color = vec4(to_srgb(texelFetch(radiance, ivec2(gl_FragCoord.xy), 0).rgb), 1.0);
}
