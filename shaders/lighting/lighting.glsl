// The lighting equation (Phong 1975, as OpenGL 1.x has it), for each channel of linear RGB:
//
//     I = ke + ka Ia + sum over lights of  att spot (ka A + vis (kd D max(N.L, 0) + ks S spec))
//
// k is the surface's, and A, D and S are the light's ambient, diffuse and specular colours.
// Every shading, the probe, the bake and the path tracer call shade_light().

#include "../material/material.glsl"
#include "lights.glsl"
#include "reflection.glsl"
#include "shadows.glsl"
#include "area_highlight.glsl"
#include "ambient.glsl"

// The three terms are kept apart, so that each can be shown alone.
struct Terms {
    vec3 ambient;
    vec3 diffuse;
    vec3 specular;
};

// The bracket that the light's colours multiply: kd N.L and ks spec, or their like for a BRDF.
Lobes reflect_light(Surface s, LightSample light, vec3 v) {
    const bool HAS_HIGHLIGHT = REFLECTION_PHONG + REFLECTION_BLINN + HAS_BRDF - HAS_SHADE > 0;
    if (REFINED != 0 && HAS_HIGHLIGHT && light.is_area) return sampled_area_lobes(s, light, v);
    Lobes reflected = evaluate_reflection(s, light.l, v);
    if (light.is_area) reflected.specular = area_highlight(s, light, v, reflected.specular);
    return reflected;
}

// What one light adds. `vis` is the fraction of it that no shadow blocks.
Terms shade_light(Surface s, LightSample light, vec3 v, vec2 vis) {
    Lobes reflected = reflect_light(s, light, v);
    float falloff = light.att * light.spot;
    return Terms(
        falloff * (s.ambient * light.ambient),
        falloff * (vis.x * reflected.diffuse * light.diffuse),
        falloff * (vis.y * reflected.specular * light.specular));
}

// With sides = "abs", the normal is turned toward each light, so that both faces of a sheet are lit.
Surface facing_light(Surface s, vec3 l) {
    if (SIDES_ABS != 0 && dot(s.normal, l) < 0.0) {
        s.normal = -s.normal;
        s.bulge = 0.0;
    }
    return s;
}

void add_light(inout Terms sum, Light source, bool may_be_spot, Surface s, vec3 v) {
    LightSample light = sample_light(source, s.position, s.normal);
    if (!may_be_spot) light.spot = 1.0;  // as it is anyway, but now the compiler drops the cone's arithmetic
    Surface lit = facing_light(s, light.l);
    Terms terms = shade_light(lit, light, v, visibility(source, lit, light.l, v));
    sum.ambient += terms.ambient;
    sum.diffuse += terms.diffuse;
    sum.specular += terms.specular;
}

// The whole equation but for the emission ke.
Terms evaluate_lights(Surface s) {
    vec3 v = eye_vector(s.position);
    Terms sum = Terms(ambient_light(s, v), vec3(0.0), vec3(0.0));
    int i = 0;
#if MANY_LIGHTS
    for (; i < simple_light_count; i++) add_light(sum, lights[i], false, s, v);
#endif
    for (; i < LIGHT_COUNT; i++) add_light(sum, get_light(i), true, s, v);
    return sum;
}
