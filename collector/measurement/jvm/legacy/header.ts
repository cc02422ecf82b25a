/** What a log says of the JVM that wrote it, and the lines that its `Print...` flags add between events. */
import { parseBytes } from '../../../run/units';
import type { LogRecorder } from '../log-recorder';
import type { LegacyEvent } from './event';

const VERSION = /VM \([^)]{0,40}\) for \S{1,40} JRE \((?:Zulu [^)]{0,60}\) \()?(1\.\d[\w.]*)/;
const FLAGS = 'CommandLine flags: ';
const HEAP_LIMIT = /-XX:MaxHeapSize=(\d{1,15}[kmgKMG]?)/;
const MAX_SIGNS = 64;
/** The first that has been seen names the collector: CMS runs with the young generation of others. */
const COLLECTORS: readonly (readonly [name: string, sign: RegExp])[] = [
  ['Shenandoah', /\+UseShenandoahGC|^Pause |^Concurrent /],
  ['G1', /\+UseG1GC|^GC [prc]|^G1$/],
  ['CMS', /\+UseConcMarkSweepGC|CMS/],
  ['Parallel', /\+UseParallel(?:Old)?GC|^PS|ParOld/],
  ['Serial', /\+UseSerialGC|Tenured/],
  ['CMS', /ParNew/],
  ['Serial', /DefNew/],
];

const OWN_LINE = new RegExp(
  [
    // Indented tables, and what is left of a line that another thread wrote into.
    String.raw`^(?: |\t\[|\tGC time|###|(?:GC|VM)-Thread|[{}:,]|-{3}|\[(?:Times|Unloading|Loaded|Class Histogram|Heap Dump|GC |\d+ )|[\d.,:+T -]+$)`,
    String.raw`^\d[\d.,:+T# -]{0,99}(?:\[|Application time|[A-Za-z][\w ]{0,60}\[ +\d)`,
    String.raw`^(?:Application time|Heap|Memory: |\/proc\/meminfo|No shared spaces|Desired survivor|- age|Total|TLAB|CMS|GC locker)`,
    String.raw`^(?:(?:Before|After) GC|Statistics for|Max +Chunk|Number of Blocks|Av\. +Block|Tree +Height|size\[|demand: |free=)`,
    String.raw`^(?:(?:PS)?AdaptiveSize|UseAdaptive|Finished |Polling page|VM warning|\(|[A-Z]\w+(?:\(\w+\))?: +\d+(?: kB)?$)`,
    String.raw`^(?:Pacer for|Free: |Evacuation Reserve|Cancelling|Uncommitted|Shenandoah|Heuristics|Adaptive CSet|Collectable|Immediate|Soft Max)`,
    String.raw`^(?:All times are|GC STATISTICS|Allocation pacing|Pause [A-Z]|Concurrent [A-Z]|Pacing |Status: |Reserved region|Collection set)`,
  ].join('|'),
);

export const isOwnLine = (text: string): boolean => OWN_LINE.test(text);

export class Header {
  /** Whether the flags show that a collection would have been logged. */
  logsCollections = false;
  private readonly signs = new Set<string>();
  private lastSign = '';

  constructor(private readonly recorder: LogRecorder) {}

  get collector(): string | null {
    const signs = [...this.signs];
    return COLLECTORS.find(([, sign]) => signs.some((seen) => sign.test(seen)))?.[0] ?? null;
  }

  /** Whether the line was one of the header's that are of use. */
  read(text: string): boolean {
    const { runtime } = this.recorder;
    const version = text.includes(' JRE (') && VERSION.exec(text);
    if (version) runtime.version = version[1];
    else if (text.startsWith(FLAGS)) {
      const limit = HEAP_LIMIT.exec(text);
      if (limit) runtime.heapLimitBytes = parseBytes(limit[1]);
      this.logsCollections = /\+PrintGC\b|\+PrintGCDetails/.test(text);
      this.saw(text);
    } else return false;
    return true;
  }

  learn(event: LegacyEvent): void {
    this.saw(event.onlyMeasured ? 'CMS' : (event.oldCollector ?? event.youngCollector ?? event.opening));
  }

  saw(sign: string): void {
    if (sign !== this.lastSign && this.signs.size < MAX_SIGNS) this.signs.add((this.lastSign = sign));
  }
}
