// The display transform: from linear radiance to the values in an 8-bit picture. It is written only here.

#include "../common/color.glsl"

// Whatever is brighter than 1 is clipped.
vec3 display_transform(vec3 radiance) {
    return to_srgb(radiance);
}
