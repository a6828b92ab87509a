// Light that comes from no one source.

#include "../common/view.glsl"
#include "../material/material.glsl"

// ka Ia: one constant stands in for all the light that has bounced off other surfaces.
// pathtracer/ follows those bounces instead.
vec3 ambient_light(Surface s, vec3 v) {
    return s.ambient * view.ambient;
}
