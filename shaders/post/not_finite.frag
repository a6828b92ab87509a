// Blackens the pixels where a user's BRDF gave NaN or infinity. It discards the others, so that an
// occlusion query can count them with no picture read back.

uniform sampler2D source;
uniform float marked_below;

layout(location = 0) out vec4 color;

void main() {
    vec4 stored = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
    bvec4 is_kept = greaterThan(stored, vec4(marked_below));  // false for NaN too
    if (all(is_kept)) discard;
    color = mix(vec4(0.0), stored, is_kept);
}
