// A measured BRDF: a table in place of a formula. Its three angles are those of the half vector H, and of L
// about H. Rusinkiewicz 1998, "A new change of variables for efficient BRDF representation".

uniform sampler3D measured_table;
uniform vec3 measured_diffuse;  // a measurement has no terms, so what lies under this floor counts as diffuse
uniform vec2 measured_alphas;   // the widths of its highlight's haze and core, for importance sampling

Lobes evaluate_brdf(Surface s, vec3 l, vec3 v) {
    vec3 h = safe_normalize(l + v);
    float sin_h = length(h.xy);
    float theta_h = atan(sin_h, max(h.z, TINY));

    // L in axes whose z is H, and whose x points away from the normal.
    vec2 heading = sin_h > 0.0 ? h.xy / sin_h : vec2(1.0, 0.0);
    vec2 d = vec2(dot(l, vec3(h.z * heading, -sin_h)), dot(l.xy, vec2(-heading.y, heading.x)));
    float theta_d = atan(length(d), max(dot(l, h), TINY));
    float phi_d = d.x != 0.0 ? atan(d.y, d.x) : 0.5 * PI;

    // The square root crowds the cells into the highlight. Swapping L and V adds pi to phi_d and changes
    // nothing (reciprocity), so the table repeats along that axis.
    vec3 place = vec3(phi_d / PI, theta_d / (0.5 * PI), sqrt(theta_h / (0.5 * PI)));
    vec3 f = textureLod(measured_table, place, 0.0).rgb;
    vec3 diffuse = min(f, measured_diffuse);
    return Lobes(diffuse, f - diffuse);
}
