// Light that comes straight from the lights and from glowing triangles.

uniform sampler2D emitter_table;
uniform int emitter_count;
uniform float emitted_power;
uniform float view_scale;  // in the tables' units

const int LIGHT_RAYS = LIGHT_COUNT < 4 ? LIGHT_COUNT : 4;

// With which `direct_light` picks a glowing point that is that far along a direction, for each steradian.
float emitter_density(SurfaceInteraction at, vec3 direction, float distance) {
    float by_area = dot(at.material.emission, vec3(1.0)) / max(emitted_power, 1e-30);
    return by_area * distance * distance / max(abs(dot(at.geometric_normal, direction)), 1e-9);
}

SurfaceInteraction random_emitter() {
    float share = random();
    int low = 0, high = emitter_count - 1;
    while (low < high) {
        int middle = (low + high) / 2;
        if (fetch(emitter_table, middle).x > share) high = middle; else low = middle + 1;
    }
    float across = sqrt(random()), along = random();
    return interaction_at(Hit(int(fetch(emitter_table, low).y), 0.0, across * vec2(along, 1.0 - along)));
}

// `side` is the triangle's normal toward v, in the world. `onward` is the chance that the path goes on by `guess`.
vec3 sample_direct_lighting(SurfaceInteraction at, vec3 side, Surface s, vec3 v, BsdfSampler guess, float onward) {
    vec3 sum = vec3(0.0), origin = at.position + at.ray_epsilon * side;
    origin += dot(at.terminator_offset, side) > 0.0 ? at.terminator_offset : vec3(0.0);
    for (int ray = 0; ray < LIGHT_RAYS + HAS_EMITTERS; ray++) {
        vec3 added, direction, start = origin;
        float reach;
        if (HAS_EMITTERS == 0 || ray < LIGHT_RAYS) {
            // Many lights are shared out among the rays, and each ray picks one of its own.
            int first = ray * LIGHT_COUNT / max(LIGHT_RAYS, 1), count = (ray + 1) * LIGHT_COUNT / max(LIGHT_RAYS, 1) - first;
            Light light = lights[first + int(random() * float(count))];
            LightSample a = sample_light(s.position, light);
            Terms terms = float(count) * light_terms(light, a, turned_to(a.l, s), v, 1.0);
            sum += terms[0];
            added = terms[1] + terms[2];
            direction = view.to_world * a.l;
            reach = light.position.w > 0.0 ? a.distance * view_scale : 1e29;
            if (SIDES_ABS != 0 && dot(s.normal, a.l) < 0.0) start = at.position - at.ray_epsilon * side;
        } else {
            // Weighed against meeting the same point by chance (Veach and Guibas 1995).
            SurfaceInteraction glow = random_emitter();
            Surface source = make_surface(glow.position, glow.shading_normal, glow.material, glow.samples);
            direction = safe_normalize(glow.position - origin);
            reach = distance(glow.position, origin);
            vec3 l = direction * view.to_world;
            float density = emitter_density(glow, direction, reach) + onward * bsdf_pdf(guess, l, v);
            added = source.emission * source.opacity * (evaluate_reflection(s, l, v) * vec2(1.0)) / (PI * density + 1e-30);
            reach = 0.9999 * reach - 2.0 * glow.ray_epsilon / max(abs(dot(glow.geometric_normal, direction)), 1e-3);
        }
        if (added != vec3(0.0) && intersect_alpha_tested(start, direction, reach, true).triangle < 0) sum += added;
    }
    return sum;
}
