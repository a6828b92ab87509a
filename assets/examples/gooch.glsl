// Gooch shading: shape is shown by hue, from cool to warm, so that the unlit side keeps its detail.
// Gooch et al. 1998, "A non-photorealistic lighting model for automatic technical illustration".

parameter vec3 diffuse;
parameter vec3 specular;
parameter float shininess;
parameter vec3 cool = vec3(0.0, 0.02, 0.35);  // Away from the light
parameter vec3 warm = vec3(0.5, 0.35, 0.0);   // Toward the light
parameter float alpha = 0.1;                  // 0 to 1: How much of kd the cool side has
parameter float beta = 0.5;                   // 0 to 1: How much of kd the warm side has

vec3 shade(vec3 n, vec3 l, vec3 v) {
    vec3 tone = mix(cool + alpha * diffuse, warm + beta * diffuse, 0.5 + 0.5 * dot(n, l));
    return tone + specular * pow(max(dot(reflect(-l, n), v), 1e-6), shininess);
}
