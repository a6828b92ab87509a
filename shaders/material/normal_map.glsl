// Tangent-space normal mapping. A texel holds a normal in the surface's own axes: red along u, green up the
// image (against v), and blue along the mesh's normal.

#include "../common/math.glsl"

// The mesh needs no tangents. Any two steps across the surface, known both as `dp` in position and as `duv`,
// give the directions of u and v: solve dp = dP/du * du + dP/dv * dv. Only their signs and directions matter.
vec3 perturb_normal(vec3 n, vec3 texel, float scale, mat2x3 dp, mat2 duv) {
    float orientation = sign(determinant(duv));  // -1 where the texture is mirrored
    vec3 dp_du = orientation * safe_normalize(dp[0] * duv[1].y - dp[1] * duv[0].y);
    vec3 dp_dv = orientation * safe_normalize(dp[1] * duv[0].x - dp[0] * duv[1].x);

    vec3 tangent = safe_normalize(dp_du - n * dot(n, dp_du));  // Gram-Schmidt
    vec3 bitangent = cross(n, tangent);
    bitangent *= dot(bitangent, dp_dv) > 0.0 ? -1.0 : 1.0;

    vec3 local = texel * 2.0 - 1.0;
    return safe_normalize(scale * (local.x * tangent + local.y * bitangent) + local.z * n);
}
