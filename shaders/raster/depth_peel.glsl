uniform sampler2D peeled_depth;

// Whether this is no nearer than the layers already drawn, to within a 24-bit depth's rounding.
bool is_peeled() {
    return gl_FragCoord.z > texelFetch(peeled_depth, ivec2(gl_FragCoord.xy), 0).r - 2e-7;
}
