// The lighting equation at given points, with every factor, for the probe and the bake. Nothing is drawn:
// transform feedback writes each "vertex"'s outputs into a buffer, which Python reads.

#include "../lighting/lighting.glsl"
#include "../lighting/depth_cue.glsl"
#include "../lighting/eye_dome.glsl"
#include "../raster/gouraud.glsl"

#if GIVEN_TEXELS
uniform vec4 given_texels[MAP_COUNT];  // the probe's: those that the rasteriser filtered for its pixel
#define sample_map(material_id, slot, uvs) given_texels[slot]
#define has_map(material_id, slot) true
#else
#include "../raster/maps.glsl"
#endif
#include "../material/textures.glsl"

uniform bool is_gouraud_vertex;

in vec3 position;
in vec3 normal;
in vec4 uvs;
in vec4 color;
in vec3 tangent;
in vec3 coat_normal;
in float bulge;
in vec2 pixel;
in float light_index;  // the light to explain

// OpenGL 3.3 promises room for 64 floats of output, and these take 63.
// Of the point.
out vec3 total;
out vec3 scene_ambient;
out vec3 environment;
out vec3 open_environment;  // with no occlusion
out vec3 Ia;
out float occlusion;
out vec3 ka;
out vec3 kd;
out vec3 ks;
out vec3 ke;
out float shininess;
out float roughness;
out float metallic;
out vec3 v;
out float cue_factor;

// Of the one light.
out float normal_sign;  // -1 if N is turned toward it
out vec3 l;
out vec3 r;
out vec3 h;
out float att;
out float spot;
out float vis;
out vec3 diffuse_factor;   // what D multiplies
out vec3 specular_factor;  // what S multiplies; in the classic models without ks, so that it is spec
out vec3 ambient;
out vec3 diffuse;
out vec3 specular;

void main() {
    Surface s = make_surface(position, normal, material, sample_material(0, uvs, color));
    s.extensions = sample_extensions(0, uvs, s.extensions);
    s.tangent = tangent;
    s.clearcoat_normal = coat_normal;
    s.bulge = bulge;
    v = eye_vector(position);
    total = s.emission + s.diffuse * eye_dome(position, pixel);
    if (HAS_NORMALS != 0) {
        Terms sum = evaluate_lights(s);
        total = s.emission + (sum.ambient + sum.diffuse + sum.specular);
    }
    ka = s.ambient;
    kd = s.diffuse;
    ks = s.specular;
    ke = s.emission;
    shininess = s.shininess;
    roughness = s.roughness;
    metallic = s.metallic;
    cue_factor = depth_cue_factor(-position.z);

    if (is_gouraud_vertex) s = make_surface(position, normal, material, untextured(color));
    occlusion = ambient_occlusion(s);
    scene_ambient = ambient_light(s, v);
    environment = shadowed_environment_light(s, v, occlusion);
    open_environment = environment_light(s, v);
    Ia = ambient_at(position);
    if (is_gouraud_vertex) {
        MaterialSamples maps = sample_material(0, uvs, vec4(1.0));
        scene_ambient = apply_maps(Terms(scene_ambient, vec3(0.0), vec3(0.0)), maps).ambient;
        environment = apply_maps(Terms(environment, vec3(0.0), vec3(0.0)), maps).ambient;
        open_environment = apply_maps(Terms(open_environment, vec3(0.0), vec3(0.0)), maps).ambient;
    }

    Light light = get_light(int(light_index));
    LightSample incident = sample_light(light, position, normal);
    s = facing_light(s, incident.l);
    normal_sign = dot(s.normal, normal) < 0.0 ? -1.0 : 1.0;
    l = incident.l;
    r = reflect(-l, s.normal);
    h = safe_normalize(l + v);
    att = incident.att;
    spot = incident.spot;
    vec2 of_each_term = visibility(light, s, l, v);
    vis = of_each_term.x;
    Terms terms = shade_light(s, incident, v, of_each_term);
    if (is_gouraud_vertex) terms = apply_maps(terms, sample_material(0, uvs, vec4(1.0)));
    ambient = terms.ambient;
    diffuse = terms.diffuse;
    specular = terms.specular;

    if (HAS_BRDF == 0) s.specular = vec3(1.0);
    Lobes reflected = reflect_light(s, incident, v);
    terms = Terms(vec3(0.0), reflected.diffuse, reflected.specular);
    if (is_gouraud_vertex && HAS_BRDF != 0) terms = apply_maps(terms, sample_material(0, uvs, vec4(1.0)));
    diffuse_factor = terms.diffuse;
    specular_factor = terms.specular;
    if (incident.is_area) specular_factor *= of_each_term.y / max(vis, TINY);  // so that one vis serves both
}
