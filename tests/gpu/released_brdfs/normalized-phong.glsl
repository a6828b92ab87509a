// Phong's lobe, scaled so that a tighter highlight is brighter and not just smaller.
// Lafortune and Willems 1994, "Using the modified Phong reflectance model for physically based rendering".

parameter vec3 diffuse;
parameter vec3 specular;
parameter float shininess;

Lobes brdf(vec3 l, vec3 v) {
    float lobe = cosine_lobe(versine(vec3(-l.xy, l.z), v), shininess);
    float in_front = dot(vec3(-l.xy, l.z), v) > 0.0 ? 1.0 : 0.0;  // with n = 0 the lobe would wrap round
    return Lobes(diffuse / PI, specular * (shininess + 2.0) / (2.0 * PI) * lobe * in_front);
}
