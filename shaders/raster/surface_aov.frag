// More AOVs, as in aov.frag: the point of the mesh that each pixel's centre shows, and its colour.

#include "fragment.glsl"

uniform vec3 eye;  // in world space
uniform vec2 value_range;  // the low end of the colour map's, and its width; or zeros

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 barycentric;
layout(location = 2) out vec3 albedo;
layout(location = 3) out vec4 uv_and_value;  // the last is 1 where there is a value

void main() {
    vec3 p = varyings.position;
    barycentric = vec3(0.0);
#if WRITE_BARYCENTRIC
    // On a sliver, each interpolated value is rounded in its own way. So the point comes from the weights.
    barycentric = max(varyings.barycentric, 0.0);
    barycentric /= max(dot(barycentric, vec3(1.0)), TINY);
    p = varyings.corners * barycentric;
#endif
    position = eye + view.scene_scale * (view.to_world * p);
    albedo = fragment_surface().diffuse;
    vec2 value = fragment_value();
    float has_value = value_range.y > 0.0 ? value.y : 0.0;
    uv_and_value = vec4(fragment_own_uv(), value_range.x + value_range.y * value.x, has_value);
    discard_uncovered();
}
