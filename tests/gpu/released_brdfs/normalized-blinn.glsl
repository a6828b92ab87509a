// Blinn 1977, "Models of light reflection for computer synthesized pictures", scaled to reflect exactly
// ks of light that falls straight on (Giesen 2009). The usual (n + 8) / 8 pi reflects up to 8% more.

parameter vec3 diffuse;
parameter vec3 specular;
parameter float shininess;

Lobes brdf(vec3 l, vec3 v) {
    float n = shininess;
    float scale = (n + 2.0) * (n + 4.0) / (8.0 * PI * (exp2(-0.5 * n) + n));
    return Lobes(diffuse / PI, specular * scale * cosine_lobe(versine(vec3(0.0, 0.0, 1.0), unit(l + v)), n));
}
