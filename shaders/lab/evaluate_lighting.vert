// The equation at given points, read back by transform feedback: for the probe and the bake.

#include "../lighting/lighting.glsl"
#include "../material/textures.glsl"

in vec3 position, normal;
in vec4 uvs, color;
in vec4 specular_texel;  // and in w, the roughness map's
in vec4 emission_texel;  // and in w, the metallic map's
in float light;          // the one to explain

out vec3 total, ambient, diffuse, specular, ka, kd, ks, ke, n, l, v, r, h, cue_color;
out float shininess, attenuated, spot, visible, cue;

void main() {
    MaterialSamples t = texels_at(uvs, color);
    t.specular *= specular_texel.rgb;
    t.emission *= emission_texel.rgb;
    t.roughness *= specular_texel.a;
    t.metallic *= emission_texel.a;
    Surface s = make_surface(position, normal, material, t);
    total = s.emission + (UNLIT != 0 ? s.diffuse : evaluate_lights(s) * vec3(1.0));
    ka = s.ambient, kd = s.diffuse, ks = s.specular, ke = s.emission, shininess = s.shininess;
    cue = cue_share_at(-position.z), cue_color = view.cue_color;

    Light one = lights[int(light)];
    LightSample a = sample_light(position, one);
    s = turned_to(a.l, s);
    n = s.normal, l = a.l, v = eye_vector(position), r = reflect(-l, n), h = safe_normalize(l + v);
    attenuated = a.attenuation, spot = a.spot, visible = visibility(one, s, l);
    Terms terms = light_terms(one, a, s, v, visible);
    ambient = terms[0], diffuse = terms[1], specular = terms[2];
}
