// One path for each pixel (Kajiya 1986). The hierarchy has the world's axes, and shading is in view space.

#include "../lighting/lighting.glsl"
#include "../common/color.glsl"
#include "random.glsl"
#include "bvh.glsl"
#include "interaction.glsl"
#include "bsdf_sampling.glsl"
#include "direct_lighting.glsl"

uniform vec3 eye;
uniform vec2 tile_origin;  // of the tile
uniform vec4 background;
uniform int sample_index, max_bounces, opaque_two;
uniform float jitter;
uniform bool may_start_in_glass;  // if not, the factors for entering glass and for leaving it must cancel

layout(location = 0) out vec4 path;
layout(location = 1) out vec4 faults;  // x: the driver cut a loop short. y: the BRDF gave NaN

float largest(vec3 v) {
    return max(v.x, max(v.y, v.z));
}

vec4 follow(vec3 origin, vec3 direction) {
    vec3 sum = vec3(0.0), weight = vec3(1.0);
    float density = 0.0;  // of the last direction, or 0 if it was the only one possible
    float crowding = 1.0;  // radiance is denser in glass, by the index squared
    float sky_crowding = 1.0;  // the same, but a mere sheet of glass has the sky on both sides
    for (int bounce = 0; bounce <= max_bounces + 1; bounce++) {
        Hit hit = intersect_alpha_tested(origin, direction, 1e29, false);
        if (hit.triangle < 0) return bounce == 0 ? background : vec4(sum + weight * sky_crowding * view.ambient, 1.0);

        SurfaceInteraction at = interaction_at(hit);
        bool is_outside = dot(at.geometric_normal, direction) < 0.0;
        vec3 side = is_outside ? at.geometric_normal : -at.geometric_normal, v = -direction * view.to_world;
        vec3 n = (is_outside ? at.shading_normal : -at.shading_normal) * view.to_world;
        Surface s = make_surface((at.position - eye) * view.to_world / view_scale, n, at.material, at.samples);
        if (bounce == 0) {
            weight = vec3(cue_share_at(-s.position.z));
            sum = depth_cued(sum, weight.x);
        }
        float unsampled = density > 0.0 ? density / (density + emitter_density(at, direction, hit.t)) : 1.0;
        sum += weight * crowding * s.emission * unsampled;
        if (bounce > max_bounces) break;

        // The mirror takes its share first, the glass its share of the rest, and the BRDF what is left.
        vec3 mirror = at.material.mirror, glass = (1.0 - largest(mirror)) * at.material.transmission;
        float local = max(1.0 - largest(mirror) - largest(glass), 0.0), choice = random();
        BsdfSampler guess = make_bsdf_sampler(s, v);
        if (local > 0.0) sum += weight * crowding * local * sample_direct_lighting(at, side, s, v, guess, local);

        vec3 l, sharp_n = dot(n, v) > 0.0 ? n : side * view.to_world;
        density = 0.0;
        if (choice < local) {
            l = bsdf_sample(guess, v);
            density = local * bsdf_pdf(guess, l, v);
            weight *= local * (evaluate_reflection(s, l, v) * vec2(1.0)) / (PI * density + 1e-30);
        } else {
            bool is_mirror = choice < local + largest(mirror) || largest(glass) == 0.0;
            float ratio = is_outside ? 1.0 / at.material.ior : at.material.ior;
            vec3 tint = is_mirror ? mirror : glass;
            weight *= tint / max(largest(tint), 1e-30);
            l = reflect(-v, sharp_n);
            if (!is_mirror && random() >= fresnel(dot(sharp_n, v), ratio)) {
                l = refract(-v, sharp_n, ratio);
                side = -side;
                crowding *= ratio * ratio;
                sky_crowding *= may_start_in_glass && at.material.is_closed_glass > 0.0 ? ratio * ratio : 1.0;
            }
        }
        origin = at.position + at.ray_epsilon * side;
        direction = kept_on(side, safe_normalize(view.to_world * l));

        // Russian roulette, for paths that have grown dim.
        float survival = min(largest(weight) * (bounce < 2 ? 1e30 : 2.0), 1.0);
        if (random() >= survival) break;
        weight /= survival;
    }
    return vec4(sum, 1.0);
}

// llvmpipe ends every loop after one turn once a shader has made 65,535, and says nothing.
bool loops_still_run() {
    int turns = 0;
    while (turns < opaque_two) turns++;
    return turns == 2;
}

void main() {
    seed_random(uvec3(ivec2(gl_FragCoord.xy + tile_origin), sample_index));
    vec2 pixel = gl_FragCoord.xy + jitter * (vec2(random(), random()) - 0.5);
    vec3 start = point_at(pixel, 0.0);
    path = follow(eye + view_scale * (view.to_world * start), view.to_world * safe_normalize(point_at(pixel, 1.0) - start));
    faults = vec4(!loops_still_run(), brdf_has_failed, 0.0, 0.0);
    if (brdf_has_failed || !is_finite(path.rgb)) path = vec4(0.0, 0.0, 0.0, 1.0);  // it would spoil the sum
}
