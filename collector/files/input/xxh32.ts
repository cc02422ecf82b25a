/** Yann Collet's XXH32 with seed 0, which LZ4 frames take their checksums from. */
const [PRIME_1, PRIME_2, PRIME_3, PRIME_4, PRIME_5] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1];
const WORD_BYTES = 4;
const STRIPE_BYTES = 16;
const LANE_ROTATIONS = [1, 7, 12, 18];

const { imul } = Math;
const rotate = (value: number, bits: number): number => (value << bits) | (value >>> (32 - bits));

export class Xxh32 {
  private readonly lanes = Int32Array.of(PRIME_1 + PRIME_2, PRIME_2, 0, -PRIME_1);
  private rest: Buffer = Buffer.alloc(0);
  private length = 0;

  update(bytes: Buffer): this {
    const { lanes } = this;
    const data = this.rest.length > 0 ? Buffer.concat([this.rest, bytes]) : bytes;
    const words = new DataView(data.buffer, data.byteOffset, data.length);
    const end = data.length - (data.length % STRIPE_BYTES);
    for (let at = 0; at < end; at += WORD_BYTES) {
      const lane = (at % STRIPE_BYTES) / WORD_BYTES;
      lanes[lane] = imul(rotate(lanes[lane] + imul(words.getInt32(at, true), PRIME_2), 13), PRIME_1);
    }
    this.rest = Buffer.from(data.subarray(end));
    this.length += bytes.length;
    return this;
  }

  digest(): number {
    const { lanes, rest, length } = this;
    const merged = lanes.reduce((sum, lane, index) => sum + rotate(lane, LANE_ROTATIONS[index]), 0);
    let hash = ((length >= STRIPE_BYTES ? merged : PRIME_5) + length) | 0;
    let at = 0;
    for (; at + WORD_BYTES <= rest.length; at += WORD_BYTES) {
      hash = imul(rotate(hash + imul(rest.readInt32LE(at), PRIME_3), 17), PRIME_4);
    }
    for (; at < rest.length; at++) hash = imul(rotate(hash + imul(rest[at], PRIME_5), 11), PRIME_1);
    hash = imul(hash ^ (hash >>> 15), PRIME_2);
    hash = imul(hash ^ (hash >>> 13), PRIME_3);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}
