// Phong's lobe, scaled so that a tighter highlight is brighter and not just smaller:
//
//     f = kd / pi + ks (n + 2) / (2 pi) (R.V)^n
//
// Lafortune and Willems 1994, "Using the modified Phong reflectance model for physically based rendering".

parameter vec3 diffuse;
parameter vec3 specular;
parameter float shininess;

Lobes brdf(vec3 l, vec3 v) {
    vec3 r = vec3(-l.xy, l.z);  // l mirrored about the normal, which is z
    float lobe = cosine_lobe(one_minus_cos(r, v), shininess);
    float in_front = dot(r, v) > 0.0 ? 1.0 : 0.0;  // or with n = 0 the lobe would cover every direction
    return Lobes(diffuse / PI, specular * (shininess + 2.0) / (2.0 * PI) * lobe * in_front);
}
