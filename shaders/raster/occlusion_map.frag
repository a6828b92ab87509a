// Draws an occlusion map: a shadow map for both ends of an axis at once. Blending keeps the max of each
// channel, which is how far the models reach toward that end. lighting/sky.glsl reads it.

#include "fragment.glsl"

uniform bool is_single_sided;
uniform float threshold;  // it differs from map to map, so a transparent surface is in only some of them

layout(location = 0) out vec2 reach;

void main() {
    float height = (2.0 * gl_FragCoord.z - 1.0) * OCCLUSION_DEPTH_RANGE;
    reach = vec2(height, 1.0 - height);
    // As in a shadow map, a single-sided triangle blocks only the light that its front faces. These maps do
    // not flip y as the picture does, which turns gl_FrontFacing over.
    if (is_single_sided) reach *= vec2(!gl_FrontFacing, gl_FrontFacing);
    if (HAS_ALPHA != 0 && fragment_coverage() <= threshold) discard;
}
