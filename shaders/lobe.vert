// The reflection between given directions, for plots. x, y and z are the surface's own axes.

#include "lighting.glsl"

in vec3 l, v;
out vec3 diffuse, specular;

void main() {
    vec3 n = vec3(0.0, 0.0, 1.0);
    mat3 frame = frame_of(n, view.up);
    Lobes lobes = reflected(surface_of(vec3(0.0), n, material, tinted(vec4(1.0))), frame * l, frame * v);
    diffuse = lobes[0], specular = lobes[1];
}
