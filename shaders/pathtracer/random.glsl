// PCG, as in Jarzynski and Olano 2020, "Hash functions for GPU rendering".

uint random_state;

uint scrambled(uint x) {
    x = ((x >> ((x >> 28u) + 4u)) ^ x) * 277803737u;
    return (x >> 22u) ^ x;
}

uint next_state(uint x) {
    return x * 747796405u + 2891336453u;
}

void seed_random(uvec3 key) {
    random_state = scrambled(next_state(key.x + scrambled(next_state(key.y + scrambled(next_state(key.z))))));
}

// From 0 up to, but not including, 1.
float random() {
    random_state = next_state(random_state);
    return float(scrambled(random_state) >> 8u) / 16777216.0;
}
