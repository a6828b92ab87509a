#include "srgb.glsl"

layout(location = 0) out vec4 pixel;

void finish(vec3 radiance) {
    pixel = vec4(ENCODED != 0 ? to_srgb(radiance) : min(radiance, 3e38), 1.0);
}
