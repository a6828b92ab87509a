// Constants and small vector helpers.

const float PI = 3.14159265358979;
const float TINY = 1e-30;      // keeps a divisor or a logarithm off zero
const float HUGE = 1e30;       // farther than anything in a scene
const float FLOAT_MAX = 3e38;  // just short of overflow

// normalize(), but a zero vector gives zero and not NaN.
vec3 safe_normalize(vec3 v) {
    return v * inversesqrt(max(dot(v, v), TINY));
}

float max_component(vec3 v) {
    return max(v.x, max(v.y, v.z));
}

// 1 - cos of the angle between two unit vectors, from |a - b|^2 = 2 - 2 cos.
// For a small angle, 1.0 - dot(a, b) would cancel nearly all of a float's digits.
float one_minus_cos(vec3 a, vec3 b) {
    vec3 chord = a - b;
    return 0.5 * dot(chord, chord);
}

// max(cos, 0)^exponent with 0^0 = 1, given x = 1 - cos. A plain pow(dot(a, b), 10000.0) is wrong in the
// third digit, so near the peak this uses the Taylor series log(1 - x) = -x - x^2 / 2 - x^3 / 3.
float cosine_lobe(float x, float exponent) {
    float series = -x * (1.0 + x * (0.5 + x / 3.0));
    float log_cos = x < 0.01 ? series : log(max(1.0 - x, TINY));
    return x < 1.0 || exponent == 0.0 ? exp(exponent * log_cos) : 0.0;
}

// The cubic 3t^2 - 2t^3 of smoothstep(), for a t that is already between 0 and 1.
float smooth_ramp(float t) {
    return t * t * (3.0 - 2.0 * t);
}

// An orthonormal basis, as the columns tangent, bitangent and n. The tangent runs like a line of latitude
// on a globe whose axis is `up`. `frame * v` goes from that basis to n's space, and `v * frame` comes back.
mat3 tangent_frame(vec3 n, vec3 up) {
    vec3 east = cross(up, n);
    vec3 at_a_pole = cross(n, abs(n.x) < 0.7 ? vec3(1.0, 0.0, 0.0) : vec3(0.0, 1.0, 0.0));
    vec3 tangent = safe_normalize(dot(east, east) > 1e-8 ? east : at_a_pole);
    return mat3(tangent, cross(n, tangent), n);
}

// Neither NaN nor infinity. A compiler may assume that isnan() is false, so this tests the exponent's bits.
bool is_finite(vec3 v) {
    const uint EXPONENT = 0x7F800000u;
    return all(notEqual(floatBitsToUint(v) & EXPONENT, uvec3(EXPONENT)));
}

// Point i of n that cover the unit square evenly: a Fibonacci lattice, whose y steps by the golden ratio.
vec2 lattice_point(int i, int n) {
    return vec2((float(i) + 0.5) / float(n), fract(0.618034 * float(i) + 0.5));
}

// Points that Python has chosen, so that those of all the steps of a refined picture fill each other's gaps.
struct Lattice {
    int size;
    vec2 start;
    vec2 stride;
};

vec2 point_of(Lattice lattice, int i) {
    return fract(lattice.start + float(i) * lattice.stride);
}
