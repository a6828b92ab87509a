// Draws a shadow map: the scene's depth, with the light as the camera. lighting/shadows.glsl reads it.

#include "fragment.glsl"

// Ordered dithering: nine thresholds from 0 to 1, scattered over each block of 3x3 texels.
float dither_threshold() {
    ivec2 cell = ivec2(gl_FragCoord.xy) % 3;
    return (float((cell.x * 3 + cell.y) * 4 % 9) + 0.5) / 9.0;
}

void main() {
    // A transparent surface fills only some texels of each block, and PCF averages them to a paler shadow.
    if (HAS_ALPHA != 0 && fragment_coverage() <= dither_threshold()) discard;
    gl_FragDepth = -varyings.position.z;  // linear, so that it is as precise far from the light as near it
}
