/**
 * For tests of what a real runtime samples. It picks objects at random and cannot be seeded, so a right reader may miss the
 * least of several leaks in one run of ten on a busy machine. A fault fails every time.
 */
export const SAMPLED = { retry: 3 };
