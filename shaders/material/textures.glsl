// Textures. One that the material lacks reads as white. Slots are in the order of MAPS in Python.

vec2 mapped(vec4 uvs, vec4 u_row, vec4 v_row) {
    vec3 uv = vec3(u_row.w > 0.5 ? uvs.zw : uvs.xy, 1.0);
    return vec2(dot(u_row.xyz, uv), dot(v_row.xyz, uv));
}

// The map's red runs along u and its green up the image, against v. Their directions on the surface
// come from two steps across it, in position and in uv, so a mesh needs no tangents.
vec3 perturb_normal(vec3 n, vec3 texel, float scale, mat2x3 p, mat2 uv) {
    float orientation = sign(determinant(uv));
    vec3 along_u = orientation * safe_normalize(p[0] * uv[1].y - p[1] * uv[0].y);
    vec3 along_v = orientation * safe_normalize(p[1] * uv[0].x - p[0] * uv[1].x);
    vec3 tangent = safe_normalize(along_u - n * dot(n, along_u));
    vec3 bitangent = cross(n, tangent);
    bitangent *= dot(bitangent, along_v) > 0.0 ? -1.0 : 1.0;
    vec3 bump = texel * 2.0 - 1.0;
    return safe_normalize(scale * (bump.x * tangent + bump.y * bitangent) + bump.z * n);
}

uniform sampler2D diffuse_map, specular_map, emission_map, normal_map, alpha_map, roughness_map, metallic_map;

vec2 map_uv(int slot, vec4 uvs) {
    return mapped(uvs, uv_rows[2 * slot], uv_rows[2 * slot + 1]);
}

MaterialSamples texels_at(vec4 uvs, vec4 color) {
    MaterialSamples t = untextured(color);
    if (DIFFUSE_MAP != 0) t.diffuse *= texture(diffuse_map, map_uv(0, uvs)).rgb;
    if (SPECULAR_MAP != 0) t.specular = texture(specular_map, map_uv(1, uvs)).rgb;
    if (EMISSION_MAP != 0) t.emission = texture(emission_map, map_uv(2, uvs)).rgb;
    if (ALPHA_MAP != 0) t.alpha *= texture(alpha_map, map_uv(4, uvs)).a;
    if (ROUGHNESS_MAP != 0) t.roughness = texture(roughness_map, map_uv(5, uvs)).g;
    if (METALLIC_MAP != 0) t.metallic = texture(metallic_map, map_uv(6, uvs)).b;
    return t;
}
