// The environment's light in one step of a refined picture. Each sample is shadowed by itself, so a sun casts
// its shadow, and the mean of the steps converges to the integral of f L_in N.L over the open sky.

#include "environment_map.glsl"
#include "sampling.glsl"
#include "sky.glsl"

uniform vec2 sky_density;  // the axes' PDF is about x + y times the brightness

// A highlight's visibility is the mean of the axes in a cosine lobe. A narrower one would show single axes.
const float MAX_KERNEL_EXPONENT = 24.0;

struct SkySample {
    vec3 l;
    vec3 radiance;  // before environment_intensity
    float solid_angle;
    float vis;
};

// The end of axis i that is above the surface.
SkySample sample_sky(SkyViewpoint from, int i, vec3 n, bool is_shadowed) {
    vec3 axis = normalize(sky_axes[i]);
    bool is_ahead = dot(n, axis) > 0.0;
    SkySample sky;
    sky.l = is_ahead ? axis : -axis;
    sky.radiance = sky_radiances[is_ahead ? i : i + MAX_SKY_AXES];
    sky.solid_angle = length(sky_axes[i]);
    sky.vis = is_shadowed ? sky_visibility(from, i, axis, dot(n, axis)) : 1.0;
    return sky;
}

#if REFINED && (!HAS_BRDF || HAS_SHADE)

// The prefiltered maps are exact under an open sky. Each is multiplied by the share of its light that the
// axes find open: the ratio estimator of Heitz, Hill and McGuire 2018.
vec3 refined_environment(Surface s, vec3 v, bool is_shadowed) {
    Lobes light = prefiltered_light(s, v);
    if (AMBIENT_OCCLUSION == 0) return light.diffuse + light.specular;
    SkyViewpoint from = sky_viewpoint(s);
    vec3 r = reflect(-v, s.normal);
    float exponent = min(phong_exponent(s), MAX_KERNEL_EXPONENT);
    mat2x3 open = mat2x3(vec3(TINY), vec3(TINY));  // in the diffuse lobe, and in the highlight's
    mat2x3 whole = open;
    for (int i = 0; i < sky_axis_count; i++) {
        SkySample sky = sample_sky(from, i, s.normal, is_shadowed);
        vec2 lobes = dot(s.normal, sky.l) * vec2(1.0, pow(max(dot(r, sky.l), 0.3), exponent));
        mat2x3 weights = outerProduct(sky.radiance * sky.solid_angle, lobes);
        open += sky.vis * weights;
        whole += weights;
    }
    return light.diffuse * open[0] / whole[0] + light.specular * open[1] / whole[1];
}

#elif REFINED

// Axes per steradian, toward a part of the sky of that radiance.
float axis_density(vec3 radiance) {
    return float(sky_axis_count) * (sky_density.x + sky_density.y * dot(radiance, vec3(1.0 / 3.0)));
}

// The axes find a small bright source, and samples of the highlight's lobe find what a polished surface
// mirrors. Multiple importance sampling (Veach and Guibas 1995) gives each the share that it is denser in.
vec3 refined_environment(Surface s, vec3 v, bool is_shadowed) {
    SkyViewpoint from = sky_viewpoint(s);
    s = facing_eye(s, v);
    Highlights lobes = highlights_of(s);
    vec3 r = reflect(-v, s.normal);
    float exponent = min(0.5 / (lobes.base.alpha.x * lobes.base.alpha.y), 0.4 * MAX_KERNEL_EXPONENT);
    float kernel_peak = float(lobe_points.size) * (exponent + 1.0) / (2.0 * PI);

    // 1. The axes.
    vec3 diffuse = vec3(0.0);
    vec3 irradiance = vec3(TINY);
    vec3 specular = vec3(0.0);
    vec2 lobe_vis = vec2(TINY);  // the open and the whole weight of the axes near the mirror direction
    for (int i = 0; i < sky_axis_count; i++) {
        SkySample sky = sample_sky(from, i, s.normal, is_shadowed);
        Lobes reflected = evaluate_reflection(s, sky.l, v);  // pi f N.L
        vec3 flux = sky.radiance * sky.solid_angle;
        float density = axis_density(sky.radiance);
        diffuse += sky.vis * reflected.diffuse * flux;
        vec3 arriving = dot(s.normal, sky.l) * flux;
        irradiance += arriving;
        specular += sky.vis * reflected.specular * flux * density / (density + lobe_density(lobes, sky.l, v));

        // The kernel stands in for the lobe's density, and so also for its share, which narrows it.
        float kernel = kernel_peak * pow(max(dot(r, sky.l), 0.3), exponent);
        lobe_vis += vec2(sky.vis, 1.0) * dot(arriving, vec3(1.0)) * kernel * kernel / (kernel + density);
    }

    // 2. The lobes. Their directions have no shadow maps, so they take the visibility of the axes near them.
    vec3 mirrored = vec3(0.0);
    for (int i = 0; i < lobe_sample_count(); i++) {
        vec3 l = sample_lobes(lobes, v, i);
        float density = lobe_density(lobes, l, v);
        vec3 radiance = radiance_over(l, 1.0 / (density * step_count));
        mirrored += evaluate_reflection(s, l, v).specular * radiance / (density + axis_density(radiance));
    }
    specular += mirrored * lobe_vis.x / lobe_vis.y;

    // The prefiltered irradiance is exact, so dividing by the axes' estimate of it cancels their noise.
    return prefiltered_irradiance(s.normal) * diffuse / irradiance + environment_intensity * specular / PI;
}

#endif
