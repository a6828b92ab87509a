// The display transform: from linear radiance to the values in an 8-bit picture. It is written only here.
//
// A screen shows nothing brighter than 1. Without tone mapping, what is brighter is clipped, which flattens
// highlights and shifts their hue. A tone curve rolls them off toward white instead.

#include "../common/color.glsl"
#include "../common/math.glsl"

// Khronos PBR Neutral (2024): colours up to 0.76 stay as they are, but for the 0.04 that Fresnel adds to all.
vec3 tone_neutral(vec3 c) {
    float darkest = min(c.r, min(c.g, c.b));
    c -= darkest < 0.08 ? darkest - darkest * darkest / 0.16 : 0.04;
    float peak = max_component(c);
    if (peak < 0.76) return c;
    float compressed = 1.0 - 0.24 * 0.24 / (peak - 0.52);
    return mix(vec3(compressed), c * compressed / peak, 1.0 / (1.0 + 0.15 * (peak - compressed)));
}

// The film-like look of ACES, in Stephen Hill's fit: into its working colours, an S-curve, and back.
// The 0.6 keeps a middle grey about where it was.
vec3 tone_aces(vec3 c) {
    c = c / 0.6 * mat3(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
    c = (c * (c + 0.0245786) - 0.000090537) / (c * (0.983729 * c + 0.4329510) + 0.238081);
    return c * mat3(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602);
}

// AgX (Sobotka), in Wrensch's fit: mix the channels a little, so that bright colours fade to white, and put
// 16.5 stops through an S-curve.
vec3 tone_agx(vec3 c) {
    const mat3 INSET =
        mat3(0.842479, 0.042328, 0.042376, 0.078434, 0.878469, 0.078434, 0.079224, 0.079166, 0.879143);
    vec3 x = clamp((log2(max(INSET * c, TINY)) + 12.47393) / 16.5, 0.0, 1.0);
    vec3 curve = x * (0.1191 + x * (0.4298 + x * (-6.868 + x * (31.96 + x * (-40.14 + x * 15.5))))) - 0.00232;
    return pow(max(inverse(INSET) * curve, TINY), vec3(2.2));
}

// `exposure` is in stops.
vec3 tone_mapped(vec3 radiance, float exposure) {
    vec3 c = min(radiance * exp2(exposure), 1e9);
    if (TONE_NEUTRAL != 0) c = tone_neutral(c);
    if (TONE_ACES != 0) c = tone_aces(c);
    if (TONE_AGX != 0) c = tone_agx(c);
    return c;
}

// Gamma correction. Most courses' programs leave it out, which makes their middle tones too dark.
vec3 encoded(vec3 color) {
    return NO_GAMMA_CORRECTION != 0 ? clamp(color, 0.0, 1.0) : to_srgb(color);
}

vec3 display_transform(vec3 radiance, float exposure) {
    return encoded(tone_mapped(radiance, exposure));
}
