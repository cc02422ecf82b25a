/** A collector written against the kit, as the heap needs it: with a default for all that it leaves out. */
import type * as kit from 'gclens/collector';
import { firstAtLeast } from '../../run/columns/search';
import type { SideTable } from '../../run/inspection';
import type { Collector, CollectorContext, Counter, Space } from '../heap/collector';
import { IntStack } from '../heap/int-stack';
import { HEAP_START, type Ref, type SiteId } from '../heap/layout';
import { forEachObjectIn } from '../spaces/walk';

export class KitCollector implements Collector {
  readonly spaces: readonly Space[];
  readonly counters: readonly Counter[];
  readonly rootWritten: Collector['rootWritten'];
  readonly stackWritten: Collector['stackWritten'];
  readonly weakRead: Collector['weakRead'];
  private readonly own: kit.Collector;
  private readonly words: Int32Array;
  /** The addresses that the spaces list, in order, until the next allocation or pause. */
  private listed: Int32Array | undefined = undefined;

  constructor(
    private readonly context: CollectorContext,
    create: (context: kit.Context) => kit.Collector,
  ) {
    const { events } = context;
    const pauseStarted = (kind: string): void => {
      this.listed = undefined;
      events.pauseStarted(kind);
    };
    const own = (this.own = create({
      ...context,
      events: {
        pauseStarted,
        phaseEnded: (phase, work) => events.phaseEnded(phase, work),
        pauseEnded: () => events.pauseEnded(),
        sweepStarting: () => events.sweepStarting(),
        sweepFinished: () => events.sweepFinished(),
      },
    }));
    this.words = context.memory.words;
    this.spaces = own.spaces;
    this.counters = own.counters ?? [];
    this.rootWritten = own.rootWritten?.bind(own);
    this.stackWritten = own.stackWritten?.bind(own);
    this.weakRead = own.weakRead?.bind(own);
  }

  get birthByte(): number {
    return this.own.birthByte ?? 0;
  }

  allocate(blockBytes: number, slotCount: number): Ref {
    this.listed = undefined;
    return this.own.allocate(blockBytes, slotCount);
  }

  store(object: Ref, slotWord: number, value: Ref, site: SiteId): void {
    const { own } = this;
    if (object < HEAP_START) this.context.roots.prebuilt.register(object);
    if (own.store === undefined) this.words[slotWord] = value;
    else own.store(object, slotWord, value, site);
  }

  collect(): void {
    this.own.collect();
  }

  holds(ref: Ref): boolean {
    const listed = (this.listed ??= this.list());
    return listed[firstAtLeast(listed, ref)] === ref;
  }

  colorOf(ref: Ref): string {
    return String(this.own.colorOf?.(ref) ?? 'allocated');
  }

  checkInvariants(): void {
    this.own.checkInvariants?.();
  }

  sideTables(): SideTable[] {
    return this.own.sideTables?.() ?? [];
  }

  private list(): Int32Array {
    const refs = new IntStack();
    for (const space of this.spaces) forEachObjectIn(space, (ref) => refs.push(ref));
    return refs.view().sort();
  }
}
