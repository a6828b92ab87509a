// Next-event estimation: at each bounce, shadow rays go straight to the lights, to the emissive triangles and
// to the environment. A path would never hit a point light by chance, and would seldom hit a small emitter.

#include "../lighting/lighting.glsl"
#include "bsdf_sampling.glsl"
#include "environment_sampling.glsl"
#include "interaction.glsl"

uniform sampler2D emitter_table;  // for each emissive triangle: the CDF after it, its index, the CDF before
uniform int emitter_count;
uniform float emitted_power;  // the sum of area times emission
uniform float view_scale;     // a unit of view space, in the tracer's units
uniform vec3 eye;

vec3 from_view_space(vec3 p) {
    return eye + view_scale * (view.to_world * p);
}

#if MANY_LIGHTS
const int LIGHT_RAYS = 4;
#else
const int LIGHT_RAYS = LIGHT_COUNT < 4 ? LIGHT_COUNT : 4;
#endif

// Light that counts only if nothing lies along the ray.
struct ShadowRay {
    Ray ray;
    vec3 radiance;
};

// A random point on an emitter, in proportion to power.
SurfaceInteraction sample_emitter() {
    // Invert the cumulative distribution (CDF) by binary search.
    vec2 u = sobol_2d();
    int low = 0;
    int high = emitter_count - 1;
    while (low < high) {
        int middle = (low + high) / 2;
        if (fetch(emitter_table, middle).x > u.x) high = middle;
        else low = middle + 1;
    }
    vec4 chosen = fetch(emitter_table, low);
    // The square root makes the point uniform over the triangle (Turk 1990).
    float across = sqrt(rescaled(u.x, chosen.z, chosen.x));
    return interaction_at(Hit(int(chosen.y), 0.0, across * vec2(u.y, 1.0 - u.y)));
}

// The density, per steradian, with which sample_emitter() picks a point that lies at t along a direction.
// From a density per area to one per solid angle, the factor is t^2 / cos.
float emitter_pdf(SurfaceInteraction emitter, vec3 direction, float t) {
    float per_area = dot(emitter.material.emission, vec3(1.0)) / max(emitted_power, TINY);
    return per_area * t * t / max(abs(dot(emitter.geometric_normal, direction)), 1e-9);
}

// Stratified sampling: the lights are split into LIGHT_RAYS groups, and a ray picks one light of its group.
Light choose_light(int group, out float count) {
    int first = group * LIGHT_COUNT / max(LIGHT_RAYS, 1);
    count = float((group + 1) * LIGHT_COUNT / max(LIGHT_RAYS, 1) - first);
    return get_light(first + int(random() * count));
}

// The light's ambient term, which nothing shadows, is added to `ambient`.
ShadowRay ray_to_light(int group, SurfaceInteraction at, vec3 side, Surface s, vec3 v, inout vec3 ambient) {
    float count;
    Light chosen = choose_light(group, count);
    if (is_area(chosen)) count = 0.0;  // it is among the emissive triangles
    LightSample light = sample_light(chosen, s.position, s.normal);
    Terms terms = shade_light(facing_light(s, light.l), light, v, vec2(1.0));
    ambient += count * terms.ambient;

    bool is_lit_from_behind = SIDES_ABS != 0 && dot(s.normal, light.l) < 0.0;
    vec3 origin = is_lit_from_behind ? ray_origin(at, -side) : shadow_ray_origin(at, side);
    // As in a shadow map, a single-sided triangle casts a shadow if its front faces the light.
    Ray ray = Ray(origin, view.to_world * light.l, min(light.distance * view_scale, MAX_T), -1.0);
    return ShadowRay(ray, count * terms.diffuse + count * terms.specular);
}

// Multiple importance sampling, or MIS (Veach and Guibas 1995). The path's next bounce may hit the same
// point, so each way of finding it is divided by the sum of both densities: the balance heuristic.
ShadowRay ray_to_emitter(vec3 origin, Surface s, vec3 v, BsdfSampler bsdf, float bsdf_probability) {
    SurfaceInteraction emitter = sample_emitter();
    Surface source = surface_of(emitter);
    vec3 direction = safe_normalize(emitter.position - origin);
    float t = distance(emitter.position, origin);
    vec3 l = direction * view.to_world;
    float pdf = emitter_pdf(emitter, direction, t) + bsdf_probability * bsdf_pdf(bsdf, l, v);

    // Stop short, or the emitter would shadow itself.
    float margin = 2.0 * emitter.ray_epsilon / max(abs(dot(emitter.geometric_normal, direction)), 1e-3);
    vec3 radiance = source.emission * source.opacity * bsdf_weight(s, l, v, pdf);
    bool is_culled = emitter.is_single_sided && dot(emitter.geometric_normal, direction) > 0.0;
    return ShadowRay(Ray(origin, direction, 0.9999 * t - margin, 1.0), is_culled ? vec3(0.0) : radiance);
}

// With the same MIS weight.
ShadowRay ray_to_environment(vec3 origin, Surface s, vec3 v, BsdfSampler bsdf, float bsdf_probability) {
    vec3 l = sample_environment();
    float pdf = environment_pdf(l) + bsdf_probability * bsdf_pdf(bsdf, l, v);
    vec3 radiance = environment_radiance(l) * bsdf_weight(s, l, v, pdf);
    return ShadowRay(Ray(origin, view.to_world * l, MAX_T, 1.0), radiance);
}

// The radiance that the BRDF sends toward v. `side` is the geometric normal on v's side, and
// `bsdf_probability` is the chance that the path goes on by bsdf_sample().
vec3 sample_direct_lighting(
    SurfaceInteraction at, vec3 side, Surface s, vec3 v, BsdfSampler bsdf, float bsdf_probability
) {
    vec3 radiance = vec3(0.0);
    // One loop for all kinds of ray: GLSL inlines every call, and the traversal's code is long.
    for (int i = 0; i < LIGHT_RAYS + HAS_EMITTERS + HAS_ENVIRONMENT; i++) {
        ShadowRay shadow;
        vec3 origin = shadow_ray_origin(at, side);
        if (HAS_EMITTERS + HAS_ENVIRONMENT == 0 || i < LIGHT_RAYS) {
            shadow = ray_to_light(i, at, side, s, v, radiance);
        } else if (HAS_EMITTERS != 0 && (HAS_ENVIRONMENT == 0 || i == LIGHT_RAYS)) {
            shadow = ray_to_emitter(origin, s, v, bsdf, bsdf_probability);
        } else {
            shadow = ray_to_environment(origin, s, v, bsdf, bsdf_probability);
        }
        if (shadow.radiance == vec3(0.0)) continue;
        if (intersect_alpha_tested(shadow.ray, true).triangle == MISS) radiance += shadow.radiance;
    }
    return radiance;
}
