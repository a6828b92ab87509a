// The ambient occlusion at given points, which tells whether the eye is in a closed room.

#include "../lighting/sky.glsl"

in vec3 position;
in vec3 normal;

out float occlusion;

void main() {
    Surface s;  // the occlusion reads none of the other members
    s.position = position;
    s.normal = normal;
    s.bulge = 0.0;
    occlusion = ambient_occlusion(s);
}
