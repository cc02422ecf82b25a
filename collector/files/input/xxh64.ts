/**
 * Yann Collet's XXH64 with seed 0, which zstd takes its checksums from. V8 compiles BigInt arithmetic that is cut to
 * 64 bits at each step to machine words, so this costs little beside decompression.
 */
const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const LANES = 4;
const WORD_BYTES = 8;
const HALF_WORD_BYTES = 4;
const STRIPE_BYTES = LANES * WORD_BYTES;
const LANE_ROTATIONS = [1n, 7n, 12n, 18n];

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (wrap(value) >> (64n - bits));

function round(lane: bigint, word: bigint): bigint {
  const sum = BigInt.asUintN(64, lane + BigInt.asUintN(64, word * PRIME_2));
  // Spelt out, since only a shift by a constant stays in a machine word.
  return BigInt.asUintN(64, BigInt.asUintN(64, BigInt.asUintN(64, sum << 31n) | (sum >> 33n)) * PRIME_1);
}

function mixStripes(lanes: BigUint64Array, words: BigUint64Array): void {
  for (let index = 0; index < words.length; index++) lanes[index % LANES] = round(lanes[index % LANES], words[index]);
}

export class Xxh64 {
  private readonly lanes = BigUint64Array.of(PRIME_1 + PRIME_2, PRIME_2, 0n, -PRIME_1);
  private totalBytes = 0;
  /** Less than a stripe. */
  private rest = new Uint8Array(0);

  update(bytes: Uint8Array): void {
    const aligned = new Uint8Array(this.rest.length + bytes.length);
    aligned.set(this.rest);
    aligned.set(bytes, this.rest.length);
    const stripes = Math.floor(aligned.length / STRIPE_BYTES);
    mixStripes(this.lanes, new BigUint64Array(aligned.buffer, 0, stripes * LANES));
    this.rest = aligned.subarray(stripes * STRIPE_BYTES);
    this.totalBytes += bytes.length;
  }

  digest(): bigint {
    let hash = (this.totalBytes < STRIPE_BYTES ? PRIME_5 : this.mergedLanes()) + BigInt(this.totalBytes);
    let rest = Buffer.from(this.rest);
    for (; rest.length >= WORD_BYTES; rest = rest.subarray(WORD_BYTES)) {
      hash = rotate(hash ^ round(0n, rest.readBigUInt64LE()), 27n) * PRIME_1 + PRIME_4;
    }
    if (rest.length >= HALF_WORD_BYTES) {
      hash = rotate(hash ^ (BigInt(rest.readUInt32LE()) * PRIME_1), 23n) * PRIME_2 + PRIME_3;
      rest = rest.subarray(HALF_WORD_BYTES);
    }
    for (const byte of rest) hash = rotate(hash ^ (BigInt(byte) * PRIME_5), 11n) * PRIME_1;
    hash = wrap(hash);
    hash = wrap((hash ^ (hash >> 33n)) * PRIME_2);
    hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
    return hash ^ (hash >> 32n);
  }

  private mergedLanes(): bigint {
    const sum = this.lanes.reduce((total, lane, index) => total + rotate(lane, LANE_ROTATIONS[index]), 0n);
    return this.lanes.reduce((hash, lane) => (hash ^ round(0n, lane)) * PRIME_1 + PRIME_4, sum);
  }
}
