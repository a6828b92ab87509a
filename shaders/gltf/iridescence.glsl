// KHR_materials_iridescence: a thin film, as on a soap bubble. Light reflected from its top interferes with
// light that has crossed it and come back, so the reflectance depends on the wavelength.

#include "microfacet.glsl"

// In place of the base's Fresnel term, whose value head on is `base_f0`. This is Airy's sum over all the
// bounces in the film, as in Belcour and Barla 2017, "A practical extension to microfacet theory for the
// modeling of varying iridescence". Here each colour channel is a Gaussian band of wavelengths.
vec3 thin_film_fresnel(Extensions e, vec3 base_f0, float cos_theta) {
    const vec3 WAVELENGTHS = vec3(612.0, 545.0, 455.0);  // in nanometres
    const float BAND = 0.045;                            // its standard deviation, over the wavelength
    float thickness = e.iridescence_thickness.y;
    float ior = mix(1.0, e.iridescence_ior, smoothstep(0.0, 0.03, thickness));  // no film, no effect
    float cos_film = sqrt(max(1.0 - (1.0 - cos_theta * cos_theta) / (ior * ior), 0.0));  // Snell's law

    // The reflectance of the film's top, and of the base under it.
    vec3 root = sqrt(min(base_f0, 0.9999));
    vec3 base_ior = (1.0 + root) / (1.0 - root);
    vec3 top_amplitude = vec3(ior - 1.0) / (ior + 1.0);
    vec3 bottom_amplitude = (base_ior - ior) / (base_ior + ior);
    vec3 top = min(F_Schlick(top_amplitude * top_amplitude, cos_theta), 0.9999);
    vec3 bottom = F_Schlick(bottom_amplitude * bottom_amplitude, cos_film);

    // The phase of one trip down and up. Reflecting off a higher index adds half a wave.
    vec3 phase = 2.0 * PI * (2.0 * ior * thickness * cos_film) / WAVELENGTHS;
    vec3 flips = PI * step(0.0, bottom_amplitude);
    vec3 returned = (1.0 - top) * (1.0 - top) * bottom / (1.0 - top * bottom);
    vec3 reflectance = top + returned;
    vec3 weight = returned - (1.0 - top);
    for (float trips = 1.0; trips <= 2.0; trips++) {
        vec3 spread = trips * phase * BAND;  // a thick film's fringes wash out across the band
        weight *= sqrt(top * bottom);
        reflectance += 2.0 * weight * cos(trips * (phase + flips)) * exp(-0.5 * spread * spread);
    }
    return max(reflectance, 0.0);
}
