// Toon shading: N.L is rounded up to a few flat bands, the highlight has a hard edge, and the silhouette,
// where N.V is near 0, is inked. Lake et al. 2000, "Stylized rendering techniques for scalable real-time 3D
// animation".

parameter vec3 diffuse;
parameter vec3 specular;
parameter float shininess;
parameter float bands = 3.0;    // 1 to 8: Of light
parameter float outline = 0.3;  // 0 to 1: The N.V below which it is black

vec3 shade(vec3 n, vec3 l, vec3 v) {
    if (dot(n, v) < outline) return vec3(0.0);
    float level = ceil(max(dot(n, l), 0.0) * floor(bands)) / floor(bands);
    float highlight = pow(max(dot(n, safe_normalize(l + v)), 1e-6), shininess);
    return level * (diffuse + specular * step(0.5, highlight));
}
