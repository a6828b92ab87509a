// Image-based lighting: the integral of f L_in N.L over the sky, where L_in comes from the environment map.

#include "../common/view.glsl"
#include "environment_map.glsl"
#include "sampling.glsl"
#include "sky.glsl"

// Blinn's highlight is as wide as Phong's with a quarter of the exponent.
float phong_exponent(Surface s) {
    return max(REFLECTION_BLINN != 0 ? s.shininess / 4.0 : s.shininess, 1.0);
}

// For the classic models: kd E / pi, and ks times the mean over the highlight's lobe.
Lobes prefiltered_light(Surface s, vec3 v) {
    Lobes light = Lobes(s.diffuse * prefiltered_irradiance(s.normal), vec3(0.0));
    if (REFLECTION_PHONG + REFLECTION_BLINN != 0) {
        float roughness = pow(phong_exponent(s), -0.25);
        light.specular = s.specular * blurred_environment(reflect(-v, s.normal), roughness).rgb;
    }
    return light;
}

#include "refined_environment.glsl"

#if !HAS_ENVIRONMENT

vec3 environment_light(Surface s, vec3 v) {
    return vec3(0.0);
}

#elif REFINED

vec3 environment_light(Surface s, vec3 v) {
    return s.occlusion * refined_environment(s, v, false);
}

#elif !HAS_BRDF || HAS_SHADE

vec3 environment_light(Surface s, vec3 v) {
    Lobes light = prefiltered_light(s, v);
    return s.occlusion * (light.diffuse + light.specular);
}

#else

// The environment's small bright parts, such as a sun, as distant lights: each is a direction and a flux.
uniform vec4 source_lights[MAX_SOURCES];
uniform int source_count;
uniform vec3 source_color;
uniform float source_spread;  // their angular radius

// Their highlights: the sum of f N.L times the flux.
vec3 source_highlights(Surface s, vec3 v) {
    vec3 sum = vec3(0.0);
    for (int i = 0; i < source_count; i++) {
        sum += evaluate_reflection(s, source_lights[i].xyz * to_environment, v).specular * source_lights[i].w;
    }
    return sum * source_color * environment_intensity / PI;
}

// Filtered importance sampling (Colbert and Krivanek 2007), which serves any BRDF. A few fixed directions are
// spread over each lobe, and each reads the environment blurred over the solid angle that it stands for.
vec3 environment_light(Surface s, vec3 v) {
    s = facing_eye(s, v);
    int diffuse_count = sample_count(8);
    int specular_count = sample_count(32);
    int coat_count = HAS_COAT ? sample_count(8) : 0;
    GgxLobe base = highlight_lobe(s);
    GgxLobe coat = clearcoat_lobe(s);

    // Blurring would smear a sun, so a lobe that is wider than the bright sources takes them as lights.
    float as_lights = 0.0;
    vec3 specular = vec3(0.0);
#if HAS_BRIGHT_SOURCES
    vec2 alpha = HAS_COAT && HAS_MEASURED_TABLE == 0 ? min(base.alpha, coat.alpha) : base.alpha;
    as_lights = smoothstep(0.5 * source_spread, 1.5 * source_spread, min(alpha.x, alpha.y));
    specular = as_lights * source_highlights(s, v);
#endif

    vec3 albedo = vec3(0.0);
    for (int i = 0; i < diffuse_count + specular_count + coat_count; i++) {
        int j = i - diffuse_count;
        int k = j - specular_count;
        vec3 l;
        if (j < 0) l = sample_cosine(base.frame, lattice_point(i, diffuse_count));
        else if (k < 0 || !HAS_COAT) l = sample_ggx(base, v, lattice_point(j, specular_count));
        else l = sample_ggx(coat, v, lattice_point(k, coat_count));
        Lobes reflected = evaluate_reflection(s, l, v);  // pi f N.L

        // The diffuse lobe is smooth, so its albedo is enough: the irradiance multiplies it below.
        float NoL = max(dot(s.normal, l), 1e-4);
        if (j < 0) albedo += reflected.diffuse / (NoL * float(diffuse_count));

        // Samples per steradian, from all the lobes together. Its inverse is this sample's solid angle.
        float density = float(diffuse_count) * NoL / PI + float(specular_count) * ggx_pdf(base, l, v);
        if (HAS_COAT) density += float(coat_count) * ggx_pdf(coat, l, v);
        // The blur covers twice that, or the samples would show as blotches.
        float roughness = min(inversesqrt(sqrt(PI * density)), 1.0);
        vec4 blurred = blurred_environment(l, roughness);
        vec3 incident = max(blurred.rgb - as_lights * blurred.a * source_color, 0.0);
        specular += reflected.specular * incident / (PI * density);
    }
    return s.occlusion * (albedo * prefiltered_irradiance(s.normal) + specular);
}

#endif

// What is left of it where models hide the sky. An unrefined picture has one factor for all directions.
vec3 shadowed_environment_light(Surface s, vec3 v, float occlusion) {
#if HAS_ENVIRONMENT && REFINED
    return s.occlusion * refined_environment(s, v, true);
#else
    return occlusion * environment_light(s, v);
#endif
}
