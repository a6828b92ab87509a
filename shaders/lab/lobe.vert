// The reflection between given directions, for the plots. It is run by transform feedback.

#include "../lighting/reflection.glsl"

in vec3 l;  // both in the surface's own axes, where z is the normal
in vec3 v;

out vec3 diffuse;
out vec3 specular;

void main() {
    Surface s = make_surface(vec3(0.0), vec3(0.0, 0.0, 1.0), material, untextured(vec4(1.0)));
    mat3 frame = tangent_frame(s.normal, view.up);
    Lobes lobes = evaluate_reflection(s, frame * l, frame * v);
    diffuse = lobes.diffuse;
    specular = lobes.specular;
}
