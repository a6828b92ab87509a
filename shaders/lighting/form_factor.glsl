// Lambert's formula for a polygon (1760; Baum, Rushmeier and Winget 1989). Under a polygon of radiance D, a
// surface gets the irradiance pi D N.F. The vector form factor F is a sum over the edges, each of which adds
// the angle that it spans times the normal of its plane through the point, over 2 pi.

#include "../common/math.glsl"

vec3 edge_term(vec3 a, vec3 b) {
    vec3 normal = cross(a, b - a);
    return safe_normalize(normal) * atan(length(normal), dot(a, b) + TINY);
}

// `corners` are seen from the origin. The part below the horizon of n lights nothing, so it is clipped off.
vec3 vector_form_factor(mat4x3 corners, vec3 n) {
    vec3 sum = vec3(0.0);
    vec3 sets = vec3(0.0);  // where the outline goes below the horizon, and where it comes back
    vec3 rises = vec3(0.0);
    for (int i = 0; i < 4; i++) {
        vec3 a = corners[i];
        vec3 b = corners[(i + 1) % 4];
        float height_a = dot(n, a);
        float height_b = dot(n, b);
        if (height_a <= 0.0 && height_b <= 0.0) continue;
        if (height_a <= 0.0) a = rises = mix(a, b, height_a / (height_a - height_b));
        else if (height_b <= 0.0) b = sets = mix(a, b, height_a / (height_a - height_b));
        sum += edge_term(a, b);
    }
    sum += edge_term(sets, rises);
    return sum * sign(dot(sum, n)) / (2.0 * PI);
}
