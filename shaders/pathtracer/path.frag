// Path tracing (Kajiya 1986, "The rendering equation"): each run follows one random path of light backward
// from each pixel. The mean of many paths is the solution of
//
//     L_out(v) = L_emitted + integral over the hemisphere of  f(l, v) L_in(l) N.L dl
//
// Rays have the world's axes, as the BVH does. Shading is in view space, as it is for the rasteriser.

#include "../lighting/depth_cue.glsl"
#include "direct_lighting.glsl"
#include "floor_lighting.glsl"

uniform vec2 tile_origin;  // in the whole picture, so that a pixel's random numbers do not depend on tiling
uniform vec4 background;
uniform float background_blur;
uniform float world_unit;  // a unit of the tracer's, in the world's
uniform int sample_index;
uniform int max_bounces;
uniform float jitter;  // 1 spreads the paths over the pixel, which anti-aliases; 0 keeps them at its centre
uniform bool may_start_in_glass;
uniform int opaque_two;  // always 2, but the compiler cannot know that, and so cannot fold a loop over it

layout(location = 0) out vec4 path_sum;  // blending adds it to the earlier paths
layout(location = 1) out vec4 faults;    // x: the driver cut a loop short. y: the BRDF gave NaN

struct Path {
    vec3 origin;  // of the next ray
    vec3 direction;
    vec3 radiance;    // gathered so far
    vec3 throughput;  // the fraction of the light along the next ray that reaches the eye
    float pdf;        // with which its direction was chosen; 0 if there was no choice, as at a mirror
    float eta_scale;  // refraction narrows a beam, which multiplies its radiance by eta^2
    float sky_eta_scale;  // the same for the sky, which is on both sides of a mere sheet of glass
};

// A perfect mirror, or smooth glass. Glass reflects with the Fresnel probability, and otherwise refracts,
// which turns `side` over.
vec3 sample_specular(inout Path path, SurfaceInteraction at, inout vec3 side, vec3 n, vec3 v, bool is_glass) {
    if (dot(n, v) <= 0.0) n = side * view.to_world;  // the shading normal faces away: use the triangle's
    float eta = dot(side, at.geometric_normal) > 0.0 ? 1.0 / at.material.ior : at.material.ior;
    if (!is_glass || random() < fresnel_dielectric(dot(n, v), eta)) return reflect(-v, n);
    side = -side;
    path.eta_scale *= eta * eta;
    if (may_start_in_glass && at.material.is_closed_glass > 0.0) path.sky_eta_scale *= eta * eta;
    return refract(-v, n, eta);
}

// glTF's glass. It may be rough, and only what passes is tinted. With no thickness it is a thin sheet, which
// a ray leaves in the direction that it came, or if rough as scattered as its reflection would be.
vec3 sample_gltf_glass(inout Path path, SurfaceInteraction at, inout vec3 side, Surface s, vec3 v) {
    GgxLobe lobe = GgxLobe(surface_frame(s), vec2(alpha_of(s.roughness)));
    vec3 h = sample_half_vector(lobe, sobol_2d());
    if (dot(h, v) <= 0.0) h = s.normal;
    vec3 before = side;
    vec3 l = reflect(-v, h);
    if (s.extensions.thickness > 0.0) {
        l = sample_specular(path, at, side, h, v, true);
    } else if (random() >= max_component(dielectric_fresnel(s.extensions, abs(dot(h, v))))) {
        l = reflect(l, s.normal);
        side = -side;
    }
    bool is_entering = s.extensions.thickness == 0.0 || dot(before, at.geometric_normal) > 0.0;
    if (side != before && is_entering) path.throughput *= s.diffuse;
    return l;
}

// What a ray sees if it hits nothing: a uniform sky of the ambient colour, and the environment.
vec3 sky_radiance(Path path) {
    if (HAS_ENVIRONMENT == 0) return view.ambient;
    vec3 l = path.direction * view.to_world;
    float mis_weight = path.pdf > 0.0 ? path.pdf / (path.pdf + environment_pdf(l)) : 1.0;
    return view.ambient + mis_weight * environment_radiance(l);
}

// `first_hit` is where the first ray ends.
vec4 trace_path(vec3 origin, vec3 direction, int first_bounce, out Hit first_hit) {
    Path path = Path(origin, direction, vec3(0.0), vec3(1.0), 0.0, 1.0, 1.0);
    for (int bounce = first_bounce; bounce <= max_bounces + 1; bounce++) {
        // 1. Find the nearest surface.
        Hit hit = intersect_alpha_tested(Ray(path.origin, path.direction, MAX_T, 1.0), false);
        if (bounce == first_bounce) first_hit = hit;
        if (hit.triangle == MISS) {
            if (bounce == 0 && SHOWS_ENVIRONMENT == 0) return background;
            vec3 l = direction * view.to_world;
            if (bounce == 0) return vec4(blurred_environment(l, background_blur).rgb, 1.0);
            path.radiance += path.throughput * path.sky_eta_scale * sky_radiance(path);
            break;
        }

        // 2. Make the Surface there, with both normals turned toward the ray.
        SurfaceInteraction at = interaction_at(hit);
        float facing = dot(at.geometric_normal, path.direction) < 0.0 ? 1.0 : -1.0;
        vec3 side = facing * at.geometric_normal;
        vec3 v = -path.direction * view.to_world;
        vec3 p = (at.position - eye) * view.to_world / view_scale;
        Surface s = make_surface(p, facing * at.shading_normal * view.to_world, at.material, at.samples);
        s.tangent = at.tangent * view.to_world;
        s.clearcoat_normal = facing * at.clearcoat_normal * view.to_world;
        if (HAS_NORMAL_MAP * HAS_BRDF != 0) s = facing_eye(s, v);
        if (HAS_TRANSMISSION != 0 && facing < 0.0 && s.extensions.thickness > 0.0) {
            path.throughput *= exp(-s.extensions.absorption * hit.t * world_unit);  // the Beer-Lambert law
        }
        if (bounce == 0) {
            path.throughput *= vec3(depth_cue_factor(-p.z));
            path.radiance = apply_depth_cue(vec3(0.0), depth_cue_factor(-p.z));
        }

        // 3. Add its emission. The last bounce's step 4 could have found it too, hence the MIS weight.
        float mis_weight = 1.0;
        if (path.pdf > 0.0) mis_weight = path.pdf / (path.pdf + emitter_pdf(at, path.direction, hit.t));
        path.radiance += path.throughput * path.eta_scale * s.emission * mis_weight;
        if (bounce > max_bounces) break;

        // 4. Add direct light. A material is three layers: a mirror, then glass, then the BRDF. Each gets
        //    what those above it leave, and only the BRDF can show a point light.
        vec3 mirror = at.material.mirror;
        float gltf_glass = HAS_TRANSMISSION != 0 ? s.extensions.transmission * (1.0 - s.metallic) : 0.0;
        vec3 glass = (1.0 - max_component(mirror)) * max(at.material.transmission, gltf_glass);
        s.extensions.transmission = 0.0;  // the BRDF is the part that is not glass
        float brdf_fraction = max(1.0 - max_component(mirror) - max_component(glass), 0.0);
        float choice = random();
        BsdfSampler bsdf = make_bsdf_sampler(s, v);
        if (brdf_fraction > 0.0) {
            vec3 direct = sample_direct_lighting(at, side, s, v, bsdf, brdf_fraction);
            path.radiance += path.throughput * path.eta_scale * brdf_fraction * direct;
        }

        // 5. Choose one layer at random, and a direction from it. The throughput gains f cos / pdf.
        vec3 l;
        if (choice < brdf_fraction) {
            l = bsdf_sample(bsdf, v);
            path.pdf = brdf_fraction * bsdf_pdf(bsdf, l, v);
            path.throughput *= brdf_fraction * bsdf_weight(s, l, v, path.pdf);
        } else {
            bool is_glass = choice >= brdf_fraction + max_component(mirror) && max_component(glass) > 0.0;
            vec3 tint = is_glass ? glass : mirror;
            if (is_glass && gltf_glass > 0.0) l = sample_gltf_glass(path, at, side, s, v);
            else l = sample_specular(path, at, side, s.normal, v, is_glass);
            path.pdf = 0.0;
            path.throughput *= tint / max(max_component(tint), TINY);
        }
        path.origin = ray_origin(at, side);
        path.direction = safe_normalize(view.to_world * l);
        // A shading normal can send the ray through its own triangle. Mirroring it back loses no light.
        if (dot(side, path.direction) < 0.0) path.direction = reflect(path.direction, side);

        // 6. Russian roulette: end dim paths at random, and brighten the survivors so that the mean holds.
        float survival = min(max_component(path.throughput) * (bounce < 2 ? HUGE : 2.0), 1.0);
        if (random() >= survival) break;
        path.throughput /= survival;
    }
    return vec4(path.radiance, 1.0);
}

// One estimate of the shadow floor's alpha at p. What a model sends back to the floor makes its shadow paler.
float trace_floor(vec3 p) {
    Surface s = floor_surface(p);
    vec3 origin = from_view_space(p);
    vec3 blocked = blocked_direct_light(s, origin);
    vec3 l = sample_cosine(tangent_frame(s.normal, view.up), sobol_2d());
    Hit hit;
    vec3 from_models = trace_path(origin, view.to_world * l, 1, hit).rgb;
    if (is_model(hit)) blocked += view.ambient + floor_environment(s, l) - from_models;
    return floor_alpha(blocked, unblocked_light(s));
}

// Once a shader's loops have made 65,535 iterations in all, llvmpipe silently ends each loop after one.
bool loops_still_run() {
    int iterations = 0;
    while (iterations < opaque_two) iterations++;
    return iterations == 2;
}

void main() {
    seed_path(uvec2(ivec2(gl_FragCoord.xy + tile_origin)), uint(sample_index));
    vec2 pixel = gl_FragCoord.xy + jitter * (sobol_2d() - 0.5);
    vec3 start = point_at(pixel, 0.0);
    Hit hit;
    path_sum = trace_path(from_view_space(start), view.to_world * pixel_direction(pixel), 0, hit);
#if HAS_SHADOW_FLOOR
    float depth = floor_depth(pixel);
    float hit_depth = hit.triangle == MISS ? HUGE : -pixel_direction(pixel).z * hit.t / view_scale;
    const vec4 BLACK = vec4(0.0, 0.0, 0.0, 1.0);
    if (depth < hit_depth) path_sum = mix(path_sum, BLACK, trace_floor(point_at(pixel, depth)));
#endif

    faults = vec4(!loops_still_run(), brdf_has_failed, 0.0, 0.0);
    if (brdf_has_failed || !is_finite(path_sum.rgb)) path_sum = vec4(0.0, 0.0, 0.0, 1.0);  // NaN spoils a sum
}
