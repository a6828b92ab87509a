// A shader of your own. Change it and save, and the window draws it again.

// These come from the material. There are also roughness and metallic.
parameter vec3 diffuse;
parameter vec3 specular;
parameter float shininess;

// Each of your own gets a slider on the Material tab.
parameter float wrap = 0.0;                  // 0 to 1: How far light reaches round the dark side
parameter vec3 rim = vec3(0.05, 0.1, 0.25);  // The colour of the outline

// The colour under one white light. It is called for each light, on the unlit side too, and multiplied by
// the light's colour. The vectors are in world space and have length 1:
// n is the normal, l points to the light, and v points to the eye.
vec3 shade(vec3 n, vec3 l, vec3 v) {
    float lambert = max(dot(n, l) + wrap, 0.0) / (1.0 + wrap);
    vec3 h = safe_normalize(l + v);
    float highlight = dot(n, l) > 0.0 ? pow(max(dot(n, h), 1e-6), shininess) : 0.0;
    float edge = pow(clamp(1.0 - dot(n, v), 0.0, 1.0), 3.0);
    return diffuse * lambert + specular * highlight + rim * edge;
}
