#include "fragment.glsl"

void main() {
    // A half clear surface fills some of each 3x3 texels, and the filter averages them.
    ivec2 cell = ivec2(gl_FragCoord.xy) % 3;
    if (HAS_ALPHA != 0 && fragment_opacity() <= (float((cell.x * 3 + cell.y) * 4 % 9) + 0.5) / 9.0) discard;
    gl_FragDepth = -varyings.position.z;  // linear, so that it is as fine far from the light as near it
}
