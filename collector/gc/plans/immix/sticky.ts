/**
 * Sticky Immix: marks stay set, so a minor collection traces only what is new.
 * Invariant: an old object that refers to a young one is remembered.
 */
import type { Collector, Ref } from 'gclens/collector';
import { OLD, REMEMBERED } from './geometry';
import { type Depth, Immix } from './immix';

/** Once the old objects have taken all but this share of the room that a full collection left, the next is full. */
const LEAST_NURSERY_SHARE = 0.4;

export class StickyImmix extends Immix implements Collector {
  private budgetAfterFullBytes = this.budgetBytes;

  store(object: Ref, slotWord: number, value: Ref, site: number): void {
    const { words, bytes } = this.context.memory;
    words[slotWord] = value;
    if (bytes[object] !== OLD) return;
    bytes[object] = REMEMBERED;
    this.remembered.push(object);
    this.context.sites.barrierSlowPaths[site]++;
  }

  sideTables(): { name: string; entries: number[] }[] {
    return [{ name: 'remembered objects', entries: [...this.remembered.view()] }];
  }

  protected override nextDepth(): Depth {
    return this.budgetBytes < LEAST_NURSERY_SHARE * this.budgetAfterFullBytes ? 'full' : 'minor';
  }

  protected override runCollection(depth: Depth): void {
    super.runCollection(depth);
    if (depth !== 'minor') this.budgetAfterFullBytes = this.budgetBytes;
  }
}
