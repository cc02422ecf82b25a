import { describe, expect, it } from 'vitest';
import { NULL } from '../../../../collector/gc/heap/layout';
import { OutOfMemoryError } from '../../../../collector/run/errors';
import { KB } from '../../../../collector/run/units';
import { rig, workOf } from '../generational/rig';

function factor(options = {}) {
  const scene = rig('factor', { nurserySize: KB, agingSize: 4 * KB, tenuredSize: 12 * KB, ...options });
  /** Runs to the next pause, and gives its kind and the cards that it scanned. */
  const cardsInNextPause = () => {
    const before = Number(scene.count('cardsScanned'));
    return [scene.nextPause().kind, Number(scene.count('cardsScanned')) - before];
  };
  /** Keeps the last 16 objects, half a nursery, alive. */
  const churn = (length: number) => {
    const ring = Array.from({ length: 16 }, () => scene.heap.addRoot(NULL));
    for (let count = 0; count < length; count++) scene.heap.setRoot(ring[count % 16], scene.heap.allocate(32, 0, 1));
    for (const root of ring) scene.heap.removeRoot(root);
  };
  return { ...scene, cardsInNextPause, churn };
}

describe('aging', () => {
  it('keeps a survivor in aging space for as long as collecting that makes room', () => {
    const { rooted, churn, colorOfRoot, count } = factor();
    const root = rooted();
    expect(colorOfRoot(root)).toBe('nursery');
    churn(4000);
    expect(count('agingCollections')).toBeGreaterThan(10);
    expect(colorOfRoot(root)).toBe('aging');
    expect([count('promotedBytes'), count('fullCollections')]).toEqual([0, 0]);
  });

  it('promotes once an aging collection fails to make room', () => {
    const { heap, list, pauses, count, site } = factor();
    list(5 * 32 + 1);
    expect(pauses.map(({ kind }) => kind)).toEqual(['minor', 'minor', 'minor', 'aging', 'promotion']);
    expect([count('promotedBytes'), heap.sites.promotedBytes[site]]).toEqual([5 * KB, 5 * KB]);
  });

  it('needs full collections for the same program when it always promotes', () => {
    const { churn, count } = factor({ promotion: 'always' });
    churn(4000);
    expect(count('agingCollections')).toBe(0);
    expect(count('fullCollections')).toBeGreaterThan(0);
  });

  it('is absent with two generations', () => {
    const { heap, rooted, nextPause, colorOfRoot } = factor({ generations: 2 });
    const root = rooted();
    expect(nextPause().kind).toBe('minor');
    expect(colorOfRoot(root)).toBe('tenured');
    expect(heap.collector.spaces.map(({ name }) => name)).toEqual(['nursery', 'tenured']);
  });
});

describe('cards', () => {
  /** A tenured array with a new object in each of five cards. */
  function dirtied(options = {}) {
    const scene = factor(options);
    const array = scene.rooted(300);
    for (let card = 0; card < 5; card++) scene.attach(array, 32 * card);
    return { ...scene, array };
  }

  it('are unmarked for the nursery by one minor collection, and still scanned by an aging one', () => {
    const { cardsInNextPause, table, list, pauses, count } = dirtied();
    expect([cardsInNextPause(), cardsInNextPause()]).toEqual([
      ['minor', 5],
      ['minor', 0],
    ]);
    expect(table('Cards marked for the nursery')).toEqual([]);
    expect(table('Cards marked for aging space')).toHaveLength(5);
    list(3 * 32);
    expect(pauses.at(-1)?.kind).toBe('aging');
    expect(count('cardsScanned')).toBe(10);
  });

  it('are scanned again by every minor collection when they have one flag', () => {
    const { cardsInNextPause } = dirtied({ cardFlags: 1 });
    for (let pause = 0; pause < 3; pause++) expect(cardsInNextPause()).toEqual(['minor', 5]);
  });

  it('lose the aging flag once they no longer refer to aging space', () => {
    const { heap, array, churn, table, site } = dirtied();
    heap.store(heap.getRoot(array), 64, NULL, site);
    churn(400);
    expect(table('Cards marked for aging space')).toHaveLength(4);
  });

  it.each([64, 256])('of %i bytes confine the scan of a large array to their own slots', (cardSize) => {
    const { heap, rooted, attach, nextPause, site } = factor({ cardSize });
    const array = rooted(1000);
    attach(array, 500);
    attach(array, 500);
    expect(heap.sites.barrierSlowPaths[site]).toBe(1);
    expect(workOf(nextPause(), 'cards')).toBe(1 + cardSize / 4);
  });
});

describe('sizing', () => {
  it('grows tenured space with the live data, and shrinks it again', () => {
    const { heap, list } = factor();
    const tenured = heap.collector.spaces[2];
    const root = list(1024);
    heap.collect();
    // Two semispaces, each of twice the 32 KB that live, the aging space and two nurseries.
    expect(Math.round(tenured.reservedBytes() / KB)).toBe(2 * (64 + 4 + 2));
    heap.removeRoot(root);
    heap.collect();
    expect(tenured.reservedBytes()).toBe(24 * KB);
  });

  it('fills a whole tenured semispace before it runs out of memory', () => {
    const { heap, list, verifier } = factor({ heapLimit: 24 * KB });
    expect(() => list(1000)).toThrow(OutOfMemoryError);
    verifier.check();
    // The nursery and two aging semispaces take 1 + 2 x 3 KB.
    expect(heap.collector.spaces[2].allocatedBytes()).toBe(8.5 * KB);
  });

  it('visits in a minor collection only the root table entries written since the last', () => {
    const { rooted, nextPause } = factor();
    for (let count = 0; count < 20; count++) rooted();
    nextPause();
    rooted();
    expect(workOf(nextPause(), 'roots')).toBe(1);
  });
});
