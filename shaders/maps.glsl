// Textures. One that the material lacks reads as white.

uniform sampler2D diffuse_map, specular_map, emission_map, normal_map, alpha_map;

// Slots are in the order of MAPS in viewer/gpu/blocks.py.
vec2 map_uv(int slot) {
#if MAPPED
    vec4 u = material.uv_rows[2 * slot], v = material.uv_rows[2 * slot + 1];
    vec3 uv = vec3(u.w > 0.5 ? corner.uvs.zw : corner.uvs.xy, 1.0);
    return vec2(dot(u.xyz, uv), dot(v.xyz, uv));
#else
    return vec2(0.0);
#endif
}

vec3 diffuse_texel() { return DIFFUSE_MAP != 0 ? texture(diffuse_map, map_uv(0)).rgb : vec3(1.0); }
vec3 specular_texel() { return SPECULAR_MAP != 0 ? texture(specular_map, map_uv(1)).rgb : vec3(1.0); }
vec3 emission_texel() { return EMISSION_MAP != 0 ? texture(emission_map, map_uv(2)).rgb : vec3(1.0); }
float alpha_texel() { return ALPHA_MAP != 0 ? texture(alpha_map, map_uv(4)).a : 1.0; }

// The map's red runs along u and its green up the image, against v. Their directions on the
// surface come from derivatives, so a mesh needs no tangents.
vec3 bumped(vec3 n) {
    vec2 uv = map_uv(3), uv_dx = dFdx(uv), uv_dy = dFdy(uv);
    vec3 p_dx = dFdx(corner.position), p_dy = dFdy(corner.position);
    float orientation = sign(uv_dx.x * uv_dy.y - uv_dx.y * uv_dy.x);
    vec3 along_u = orientation * unit(p_dx * uv_dy.y - p_dy * uv_dx.y);
    vec3 along_v = orientation * unit(p_dy * uv_dx.x - p_dx * uv_dy.x);
    vec3 tangent = unit(along_u - n * dot(n, along_u));
    vec3 bitangent = cross(n, tangent);
    bitangent *= dot(bitangent, along_v) > 0.0 ? -1.0 : 1.0;
    vec3 bump = texture(normal_map, uv).xyz * 2.0 - 1.0;
    return unit(material.normal_scale * (bump.x * tangent + bump.y * bitangent) + bump.z * n);
}
