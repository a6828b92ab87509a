// glTF's whole material: brdf/ggx.glsl with the extensions. A program holds only those that its mesh uses.

#include "iridescence.glsl"
#include "layers.glsl"

// f, as two columns: the wide lobes, then the highlights. `to_light` and `to_eye` are in view space.
mat2x3 gltf_brdf(Surface s, vec3 to_light, vec3 to_eye) {
    Extensions e = s.extensions;
    vec3 l = in_frame(to_light, surface_frame(s));
    vec3 v = in_frame(to_eye, surface_frame(s));
    vec3 h = safe_normalize(l + v);
    vec2 alpha = HAS_ANISOTROPY != 0 ? anisotropic_alpha(s) : vec2(alpha_of(s.roughness));

    vec3 F = mix(dielectric_fresnel(e, dot(v, h)), F_Schlick(s.diffuse, dot(v, h)), s.metallic);
#if HAS_IRIDESCENCE
    vec3 f0 = mix(dielectric_fresnel(e, 1.0), s.diffuse, s.metallic);
    F = mix(F, thin_film_fresnel(e, f0, dot(v, h)), e.iridescence);
#endif
    float way_in = 1.0 - max_component(dielectric_fresnel(e, l.z));
    float way_out = 1.0 - max_component(dielectric_fresnel(e, v.z));
    vec3 diffuse = (1.0 - s.metallic) * (1.0 - e.transmission) * way_in * way_out * s.diffuse / PI;
    mat2x3 f = mat2x3(diffuse, F * D_GGX(h, alpha) * V_SmithGGXCorrelated(l, v, alpha));

#if HAS_SHEEN
    f *= sheen_transmittance(e);
    f[0] += sheen(e, l, v);
#endif
#if HAS_CLEARCOAT
    f *= 1.0 - clearcoat_fresnel(s, to_eye);
    f[1] += clearcoat_highlight(s, to_light, to_eye) / l.z;
#endif
    return f;
}
