/** An outermost bracket, as far as it has been read, and what it adds up to once it has closed. */
import { TRAIT } from '../../../run/pauses';
import { remembering } from '../../logs/remembering';
import { type Change, changeOf, HEAP, metaspaceOf } from '../figures';
import type { Sizes } from '../log-recorder';
import { type PauseName, pauseName } from '../pause-names';

/** Series are named for the generation, since a young collection does not say what manages the old one. */
export const YOUNG = 'Young';
export const OLD = 'Old';
/** Without details, CMS's two pauses look the same. */
const CMS_PAUSE = 'Initial Mark or Remark';
const MAX_PHASES = 32;

const KINDS_BY_OPENING: Readonly<Record<string, string | undefined>> = {
  'Full GC': 'Full',
  'GC remark': 'Remark',
  'GC cleanup': 'Cleanup',
};
const KINDS_BY_CAUSE: Readonly<Record<string, string>> = {
  'CMS Initial Mark': 'Initial Mark',
  'CMS Final Remark': 'Remark',
};

export type Part = 'event' | 'young' | 'old' | 'metadata' | 'phase';

/** `name` is the JVM's for the part. */
export function seriesOf(part: Part, name: string): string {
  if (part === 'metadata') return name === 'Metaspace' ? name : 'PermGen';
  return part === 'event' ? HEAP : part === 'old' ? OLD : YOUNG;
}

const namesOfKind = remembering((kind) => remembering((cause): PauseName => pauseName(kind, cause || undefined)));

export class LegacyEvent implements Sizes {
  readonly isConcurrent: boolean;
  readonly isShenandoah: boolean;
  heap: Change | undefined = undefined;
  metadata: Change | undefined = undefined;
  young: Change | undefined = undefined;
  old: Change | undefined = undefined;
  /** G1's eden and survivors. */
  regions: Change[] | undefined = undefined;
  /** What its contents show it to be, where its opening does not. */
  kind: string | undefined = undefined;
  /** The JVM's names for the generations that it collected: `ParNew`, `CMS`. */
  youngCollector: string | undefined = undefined;
  oldCollector: string | undefined = undefined;
  /** Whether the heap's size is given once, and not as a change. */
  onlyMeasured = false;
  /** The collection within this one, once it has closed. */
  inner: LegacyEvent | undefined = undefined;
  readonly phases: { name: string; durationMs: number }[] = [];
  /** Each in brackets: ` (promotion failed)`. */
  private remarks = '';

  /** `opening` is the JVM's word for it: `GC`, `Full GC`, `GC pause`, `Pause Init Mark`. */
  constructor(
    readonly opening: string,
    readonly cause: string | undefined,
    readonly timeMs: number,
    readonly line: number,
  ) {
    this.isConcurrent = opening[0] === 'C';
    this.isShenandoah = this.isConcurrent || opening[0] === 'P';
  }

  get isBlank(): boolean {
    return !this.heap && !this.young && !this.old && !this.inner;
  }

  remark(words: string): void {
    const bracket = ` (${words})`;
    if (words === 'mixed' || words === 'partial') this.kind = 'Mixed';
    else if (words !== 'young' && !this.remarks.includes(bracket)) this.remarks += bracket;
  }

  phase(name: string, durationMs: number): void {
    if (this.phases.length < MAX_PHASES) this.phases.push({ name, durationMs });
  }

  /** Takes in a collection that ran within this one. */
  absorb(inner: LegacyEvent, durationMs: number): void {
    this.inner = inner;
    this.remarks += inner.remarks;
    this.phase(`${inner.baseKind} collection`, durationMs);
  }

  changed(part: Part, name: string, change: Change): void {
    if (part === 'event') this.heap = change;
    else if (part === 'metadata') this.metadata = name === 'Metaspace' ? metaspaceOf(change) : change;
    else if (part === 'old') {
      this.old = change;
      this.oldCollector = name;
    } else if (part === 'young') {
      this.young = change;
      this.youngCollector = name;
    }
  }

  /** CMS's own pauses give the heap once, as they end. */
  measured(usedBytes: number, capacityBytes: number): void {
    this.heap = changeOf(HEAP, this.inner?.heap?.before ?? usedBytes, usedBytes, capacityBytes);
    this.onlyMeasured = true;
  }

  get name(): PauseName {
    return namesOfKind(this.baseKind + this.remarks)(this.cause ?? '');
  }

  /** A generation that is not logged is the rest of the heap. */
  get spaces(): Change[] {
    const { heap, regions } = this;
    const { young = this.inner?.young, old } = this;
    if (!heap) return [];
    if (regions) return [...regions, { ...rest(OLD, heap, regions), capacityAfter: NaN }];
    if (young) return [young, old && !this.onlyMeasured ? old : rest(OLD, heap, [young])];
    return old ? [rest(YOUNG, heap, [old]), old] : [];
  }

  private get baseKind(): string {
    const { opening, young, inner } = this;
    if (this.isShenandoah) return opening.slice('Pause '.length);
    if (this.oldCollector !== undefined || (inner && inner.name.traits & TRAIT.full)) return 'Full';
    // CMS also calls it full when an explicit or delayed collection turns out to be a young one.
    if (young) return 'Young';
    const kind = this.kind ?? KINDS_BY_OPENING[opening];
    if (kind !== undefined || !this.onlyMeasured) return kind ?? 'Young';
    return KINDS_BY_CAUSE[this.cause ?? ''] ?? (this.inner ? 'Remark' : CMS_PAUSE);
  }
}

function rest(name: string, heap: Change, parts: readonly Change[]): Change {
  let { before, after, capacityAfter } = heap;
  for (const part of parts) {
    before -= part.before;
    after -= part.after;
    capacityAfter -= part.capacityAfter;
  }
  return changeOf(name, Math.max(0, before), Math.max(0, after), Math.max(0, capacityAfter));
}
