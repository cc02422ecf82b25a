/**
 * The handles that a full cache has pushed out while they were still valid. Most are never asked for, so they wait in a
 * list, and go into maps only once searching the list has cost as much as that will.
 */
import { IntStack } from '../../gc/heap/int-stack';
import type { Ref } from '../../gc/heap/layout';

/** A `Map` holds at most 2^24 entries. */
const MAX_MAP_ENTRIES = 1 << 23;
/** Putting an entry in a `Map` costs about as much as passing over this many. */
const MAPPING_COST = 64;

export class DisplacedHandles {
  private readonly handles = new IntStack();
  private readonly refs = new IntStack();
  private readonly maps: Map<number, Ref>[] = [];
  private passed = 0;

  clear(): void {
    this.handles.length = this.refs.length = this.maps.length = this.passed = 0;
  }

  add(handle: number, ref: Ref): void {
    this.handles.push(handle);
    this.refs.push(ref);
    // A loop that allocates nothing displaces the same objects without end.
    if (this.handles.length === MAX_MAP_ENTRIES) this.mapAll();
  }

  find(handle: number): Ref | undefined {
    const { handles } = this;
    if (this.passed > MAPPING_COST * handles.length) this.mapAll();
    const at = handles.length > 0 ? handles.items.lastIndexOf(handle, handles.length - 1) : -1;
    this.passed += handles.length - 1 - at;
    return at >= 0 ? this.refs.items[at] : this.maps.find((map) => map.has(handle))?.get(handle);
  }

  private mapAll(): void {
    const { handles, refs, maps } = this;
    while (handles.length > 0) {
      if ((maps.at(0)?.size ?? Infinity) >= MAX_MAP_ENTRIES) maps.unshift(new Map());
      maps[0].set(handles.pop(), refs.pop());
    }
    this.passed = 0;
  }
}
