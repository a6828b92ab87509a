// The environment as the background.

#include "../lighting/environment_map.glsl"
#include "output.glsl"

uniform float blur;

void main() {
    write_pixel(blurred_environment(pixel_direction(gl_FragCoord.xy), blur).rgb, 1.0);
}
