import { describe, expect, it } from 'vitest';
import { growthOf } from '../../../collector/analysis/findings/growth';

type Shape = (time: number) => number;

/** Readings of a shape over the times from 0 to 1, each with up to `garbage` on top. */
function readings(shape: Shape, count: number, garbage = 0, seed = 1) {
  return Array.from({ length: count }, (_, index) => {
    seed = (seed * 48271) % 2147483647;
    const at = index / (count - 1);
    return { at, timeMs: at, bytes: shape(at) + (garbage * seed) / 2147483647 };
  });
}

/** Of 50 noisy series of each length, the share that is taken for a leak. */
function foundShare(shape: Shape, garbage: number) {
  const series = [30, 200].flatMap((count) =>
    Array.from({ length: 50 }, (_, seed) => readings(shape, count, garbage, 7919 * (seed + 1))),
  );
  return series.filter((points) => growthOf(points, 0.1 * points.at(-1).bytes)).length / series.length;
}

const LEAKS: Record<string, Shape> = {
  'from the start': (time) => 10 + 50 * time,
  'that starts late': (time) => 20 + 100 * Math.max(0, time - 0.6),
  'after a larger warm-up': (time) => 100 * Math.min(1, 8 * time) + 40 * time,
  'that is released at exit': (time) => (time > 0.97 ? 5 : 10 + 50 * time),
  'that gathers pace': (time) => 10 + 50 * time ** 2,
};

const OTHERS: Record<string, Shape> = {
  'a steady heap': () => 50,
  'a short warm-up': (time) => 50 * Math.min(1, 3 * time),
  'a long warm-up': (time) => 50 * Math.min(1, time / 0.7),
  'a cache that fills at random': (time) => 50 * (1 - Math.exp(-4 * time)),
  'a cache that is still filling': (time) => 50 * (1 - Math.exp(-2 * time)),
  'two batches': (time) => 10 + 50 * ((1.99 * time) % 1),
  'five batches': (time) => 10 + 50 * ((4.99 * time) % 1),
  'a table that is loaded late': (time) => (time > 0.6 ? 80 : 30),
  'a load that comes and goes': (time) => 50 + 20 * Math.sin(14 * time),
};

describe('growth', () => {
  it.each(Object.entries(LEAKS))('is found in a leak %s', (_, shape) => {
    expect(foundShare(shape, 0)).toBe(1);
    expect(foundShare(shape, 5)).toBeGreaterThanOrEqual(0.95);
  });

  it.each(Object.entries(OTHERS))('is not found in %s', (_, shape) => {
    expect(foundShare(shape, 0)).toBe(0);
    expect(foundShare(shape, 5)).toBeLessThanOrEqual(0.05);
  });

  it('is found beside a larger cache that has filled', () => {
    const shape: Shape = (time) => 100 * (1 - Math.exp(-12 * time)) + 60 * time;
    expect(foundShare(shape, 0)).toBe(1);
    expect(foundShare(shape, 5)).toBeGreaterThanOrEqual(0.85);
  });

  it('begins where the leak does, and leaves out the warm-up', () => {
    const late = growthOf(readings(LEAKS['that starts late'], 41), 1);
    expect([late.from.at, late.bytes]).toEqual([0.6, 40]);
    expect(growthOf(readings(LEAKS['after a larger warm-up'], 41), 1).bytes).toBeCloseTo(35);
  });

  it('needs three readings, and more than the least growth', () => {
    const leak = LEAKS['from the start'];
    expect(growthOf(readings(leak, 3), 50)?.bytes).toBe(50);
    expect(growthOf(readings(leak, 3), 51)).toBeUndefined();
    expect(growthOf(readings(leak, 2), 1)).toBeUndefined();
  });

  it('leaves a brief warm-up out of its size', () => {
    const growth = growthOf(
      readings((time) => 150 * Math.min(1, 25 * time) + 100 * time, 26),
      10,
    );
    expect(growth?.from.bytes).toBeCloseTo(154);
    expect(growth?.bytes).toBeCloseTo(96);
  });
});
