// The steps of the display transform, for the probe.

#include "../post/display.glsl"

uniform float exposure;

in vec3 radiance;
out vec3 toned;
out vec3 srgb;

void main() {
    toned = clamp(tone_mapped(radiance, exposure), 0.0, 1.0);
    srgb = display_transform(radiance, exposure);
}
