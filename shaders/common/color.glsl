// The sRGB transfer function (IEC 61966-2-1). Light adds up only in linear values, but 8-bit pictures hold
// sRGB, which spends more of its 256 steps on the dark tones that the eye tells apart best.

vec3 to_srgb(vec3 linear) {
    vec3 c = clamp(linear, 0.0, 1.0);
    return mix(12.92 * c, 1.055 * pow(max(c, 1e-4), vec3(1.0 / 2.4)) - 0.055, step(0.0031308, c));
}

vec3 from_srgb(vec3 c) {
    return mix(c / 12.92, pow((max(c, 0.0) + 0.055) / 1.055, vec3(2.4)), step(0.04045, c));
}

vec3 unpremultiplied(vec4 color) {
    return color.rgb / max(color.a, 1e-6);
}

// A unit vector as a colour, with x red, y green and z blue. In sRGB, a component of 0 is `middle`.
vec3 direction_color(float middle, vec3 direction) {
    return from_srgb(middle + (1.0 - middle) * direction);
}
