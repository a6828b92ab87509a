// Tangent-space normal mapping. A texel holds a normal in the surface's own axes: red along u, green up the
// image (against v), and blue along the mesh's normal.

#include "../common/math.glsl"

// A tangent's xyz runs along u. Its w is 1 or -1: the bitangent, up the image, is w * cross(n, tangent).
vec3 perturb_normal(vec3 n, vec4 tangent, vec3 texel, float scale) {
    vec3 t = safe_normalize(tangent.xyz - n * dot(n, tangent.xyz));  // Gram-Schmidt
    vec3 b = cross(n, t) * (tangent.w < 0.0 ? -1.0 : 1.0);
    vec3 local = texel * 2.0 - 1.0;
    return safe_normalize(scale * (local.x * t + local.y * b) + local.z * n);
}

// For a mesh with no tangents. Any two steps across the surface, known both as `dp` in position and as `duv`,
// give the directions of u and v: solve dp = dP/du * du + dP/dv * dv.
vec4 derived_tangent(vec3 n, mat2x3 dp, mat2 duv) {
    float orientation = sign(determinant(duv));  // -1 where the texture is mirrored
    vec3 dp_du = orientation * safe_normalize(dp[0] * duv[1].y - dp[1] * duv[0].y);
    vec3 dp_dv = orientation * safe_normalize(dp[1] * duv[0].x - dp[0] * duv[1].x);
    return vec4(dp_du, dot(cross(n, dp_du), dp_dv) > 0.0 ? -1.0 : 1.0);
}
