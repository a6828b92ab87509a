// A BRDF of your own. Change it and save, and the window draws it again. The Lobes tab shows whether it
// conserves energy, and T path traces it.

// These come from the material. There are also specular, shininess, roughness and metallic.
parameter vec3 diffuse;

// Each of your own gets a slider on the Material tab.
parameter float falloff = 2.0;               // 1 to 8: How narrow the sheen is
parameter vec3 sheen = vec3(0.4, 0.4, 0.5);  // The colour at grazing angles

// The fraction of the light from l that leaves toward v, per steradian. It is multiplied by pi N.L and the
// light's colour. The vectors have length 1, and z is the normal: l.z is N.L, and v.z is N.V.
vec3 brdf(vec3 l, vec3 v) {
    float grazing = max((1.0 - l.z) * (1.0 - v.z), 0.0);
    return (diffuse + sheen * pow(grazing, falloff)) / PI;
}
