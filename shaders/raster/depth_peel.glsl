// Depth peeling (Mammen 1989) sorts transparent surfaces at each pixel. They are blended from back to front,
// one layer in each round, and a round ignores the layers that are already done.

uniform sampler2D peeled_depth;  // of the last layer, or at first of the opaque surfaces

// Whether this fragment is at or behind that depth. The margin covers the rounding of a 24-bit depth buffer.
bool is_peeled() {
    return gl_FragCoord.z > texelFetch(peeled_depth, ivec2(gl_FragCoord.xy), 0).r - 2e-7;
}
