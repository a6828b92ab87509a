// The reflection between given directions, for plots. x, y and z are the surface's own axes.

#include "../lighting/lighting.glsl"

in vec3 l, v;
out vec3 diffuse, specular;

void main() {
    vec3 n = vec3(0.0, 0.0, 1.0);
    mat3 frame = tangent_frame(n, view.up);
    Lobes lobes = evaluate_reflection(make_surface(vec3(0.0), n, material, untextured(vec4(1.0))), frame * l, frame * v);
    diffuse = lobes[0], specular = lobes[1];
}
