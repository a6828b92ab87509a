#include "fragment.glsl"
#include "finish.glsl"

Terms terms_here() {
#if GOURAUD
    return Terms(corner.ambient, corner.diffuse, corner.specular);
#elif UNLIT
    return Terms(vec3(0.0), material.diffuse * vertex_color().rgb, vec3(0.0));
#else
    return light_point(corner.position, shading_normal(), vertex_color().rgb);
#endif
}

void main() {
    Terms terms = terms_here();
    // The terms are linear in their coefficients, so maps can multiply them afterwards, in any shading.
    vec3 color = material.emission * emission_texel()
        + (terms[0] + terms[1]) * diffuse_texel()
        + terms[2] * specular_texel();
    color = depth_cued(color, -corner.position.z);
#if MARK_BACK_FACES
    vec3 magenta = vec3(1.0, 0.0, 0.6) * (0.4 + 0.6 * abs(unit(corner.normal).z));
    color = gl_FrontFacing ? color : magenta;
#endif
    cut_by_alpha_mask();
    finish(color);
}
