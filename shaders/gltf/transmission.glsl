// KHR_materials_transmission and KHR_materials_volume, for the rasteriser. The path tracer refracts real
// rays.

#include "../lighting/environment_map.glsl"
#include "microfacet.glsl"

uniform sampler2D behind;  // the picture so far, mipmapped

// What a ray finds where the picture holds nothing, if the background is exact. Glass would vanish against an
// even colour, so a ray that is bent far sees the environment, as it does when traced.
vec4 backdrop_along(vec3 ray, vec3 v, float roughness) {
    if (HAS_ENVIRONMENT == 0) return view.backdrop;
    float bend = smoothstep(0.0, 0.15, one_minus_cos(ray, -v));
    return mix(view.backdrop, view.backdrop.a * vec4(blurred_environment(ray, roughness).rgb, 1.0), bend);
}

// Screen-space refraction: the light that comes through, and in alpha how much of the background is hidden.
// The ray bends once, crosses `thickness` in view space, and takes what the picture shows where it comes out.
vec4 transmitted_light(Surface s, float ior, float thickness) {
    vec3 v = safe_normalize(toward_eye(s.position));
    vec3 ray = thickness > 0.0 ? refract(-v, s.normal, 1.0 / ior) : -v;
    vec4 exit = view.projection * vec4(s.position + thickness * ray, 1.0);
    float blur = log2(view.whole_height) * s.roughness * clamp(2.0 * ior - 2.0, 0.0, 1.0);
    vec4 seen = textureLod(behind, 0.5 + 0.5 * exit.xy / max(exit.w, 1e-6), blur);
    seen += (1.0 - seen.a) * backdrop_along(ray, v, s.roughness);

    float entering = 1.0 - max_component(dielectric_fresnel(s.extensions, dot(s.normal, v)));
    vec3 beer_lambert = exp(-s.extensions.absorption * thickness * view.scene_scale);
    vec3 passed = s.extensions.transmission * (1.0 - s.metallic) * entering * s.diffuse * beer_lambert;
    return vec4(passed * seen.rgb, 1.0 - dot(passed, vec3(1.0 / 3.0)) * (1.0 - seen.a));
}
