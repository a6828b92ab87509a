const float PI = 3.14159265358979;
const float HUGE = 1e30;

// The guard gives zero, not NaN, for a vector of no length.
vec3 safe_normalize(vec3 v) {
    return v * inversesqrt(max(dot(v, v), 1e-30));
}

// 1 - a.b for unit vectors. Near zero it keeps the digits that the dot product loses.
float one_minus_cos(vec3 a, vec3 b) {
    vec3 chord = a - b;
    return 0.5 * dot(chord, chord);
}

// max(cos, 0)^exponent from the versine, with 0^0 = 1. A plain pow(dot(), 10000) is wrong in the
// third digit, so near the peak the logarithm comes from its series.
float cosine_lobe(float one_minus_cos, float exponent) {
    float series = -one_minus_cos * (1.0 + one_minus_cos * (0.5 + one_minus_cos / 3.0));
    float log_cosine = one_minus_cos < 0.01 ? series : log(max(1.0 - one_minus_cos, 1e-30));
    return one_minus_cos < 1.0 || exponent == 0.0 ? exp(exponent * log_cosine) : 0.0;
}

// Axes with n as z, and x running round `up`.
mat3 tangent_frame(vec3 n, vec3 up) {
    vec3 around = cross(up, n);
    vec3 x = safe_normalize(dot(around, around) > 1e-8 ? around : cross(n, abs(n.x) < 0.7 ? vec3(1, 0, 0) : vec3(0, 1, 0)));
    return mat3(x, cross(n, x), n);
}
