// Random numbers: a permuted congruential generator, or PCG (O'Neill 2014), in the form of Jarzynski and
// Olano 2020, "Hash functions for GPU rendering". A pixel and a sample's index always give the same sequence.

uint random_state;

// A linear congruential step. Alone, its low bits are far from random.
uint pcg_step(uint x) {
    return x * 747796405u + 2891336453u;
}

// Mixes the high bits into the low ones.
uint pcg_permute(uint x) {
    x = ((x >> ((x >> 28u) + 4u)) ^ x) * 277803737u;
    return (x >> 22u) ^ x;
}

uint pcg_hash(uint x) {
    return pcg_permute(pcg_step(x));
}

void seed_random(uvec3 key) {
    random_state = pcg_hash(key.x + pcg_hash(key.y + pcg_hash(key.z)));
}

// Uniform from 0 up to, but not including, 1. It takes 24 bits, as many as a float holds exactly.
float random() {
    random_state = pcg_step(random_state);
    return float(pcg_permute(random_state) >> 8u) / 16777216.0;
}
