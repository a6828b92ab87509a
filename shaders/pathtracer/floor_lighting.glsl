// The light on the floor that shows only shadows. Only what the models block is sampled, so that the open
// floor has no noise at all.

#include "../lighting/shadow_floor.glsl"
#include "direct_lighting.glsl"

uniform int first_lamp_material;  // the area lights' rectangles come after the models

bool is_model(Hit hit) {
    return hit.triangle != MISS && int(fetch(corner_table, 3 * hit.triangle).w) < first_lamp_material;
}

// What a light other than an area light gives the floor, as E / pi.
vec3 matte_radiance(LightSample light, vec3 n) {
    return light.att * light.spot * light.diffuse * max(dot(n, light.l), 0.0);
}

// E0 / pi, exactly.
vec3 unblocked_light(Surface s) {
    vec3 sum = view.ambient + prefiltered_irradiance(s.normal);
    for (int i = 0; i < LIGHT_COUNT; i++) {
        Light source = get_light(i);
        LightSample light = sample_light(source, s.position, s.normal);
        if (!is_area(source)) {
            sum += light.att * light.spot * light.ambient + matte_radiance(light, s.normal);
        } else if (dot(source.spot_axis, light.l) < 0.0) {
            sum += light.diffuse * dot(s.normal, vector_form_factor(light.corners, s.normal));
        }
    }
    return sum;
}

// The environment along l, which it or the cosine lobe has chosen, with the balance heuristic's weight.
vec3 floor_environment(Surface s, vec3 l) {
    if (HAS_ENVIRONMENT == 0) return vec3(0.0);
    float cosine_pdf = max(dot(s.normal, l), 0.0) / PI;
    return environment_radiance(l) * cosine_pdf / (cosine_pdf + environment_pdf(l));
}

// Toward one light of a group, as in ray_to_light(); or to a random point of it, if it is an area light.
ShadowRay floor_ray_to_light(int group, Surface s, vec3 origin) {
    float count;
    Light source = choose_light(group, count);
    bool is_lamp = is_area(source);
    source.position.xyz += mat2x3(source.half_width, source.half_height) * (2.0 * sobol_2d() - 1.0);
    LightSample light = sample_light(source, s.position, s.normal);
    if (is_lamp) {
        float area = 4.0 * length(source.half_width) * length(source.half_height);
        light.att = area * max(-dot(source.spot_axis, light.l), 0.0) / (PI * light.distance * light.distance);
    }
    Ray ray = Ray(origin, view.to_world * light.l, min(0.999 * light.distance * view_scale, MAX_T), -1.0);
    return ShadowRay(ray, count * matte_radiance(light, s.normal));
}

// One estimate of what the models block of the lights and of the environment, as E / pi.
vec3 blocked_direct_light(Surface s, vec3 origin) {
    vec3 blocked = vec3(0.0);
    for (int i = 0; i < LIGHT_RAYS + HAS_ENVIRONMENT; i++) {
        ShadowRay shadow;
        if (HAS_ENVIRONMENT == 0 || i < LIGHT_RAYS) {
            shadow = floor_ray_to_light(i, s, origin);
        } else {
            vec3 l = sample_environment();
            shadow = ShadowRay(Ray(origin, view.to_world * l, MAX_T, 1.0), floor_environment(s, l));
        }
        if (shadow.radiance == vec3(0.0)) continue;
        if (is_model(intersect_alpha_tested(shadow.ray, false))) blocked += shadow.radiance;
    }
    return blocked;
}
