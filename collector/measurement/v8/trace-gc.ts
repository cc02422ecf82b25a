/** V8's `--trace-gc`, `--trace-gc-nvp` and `--trace-gc-verbose`. Each isolate is a heap, with a clock of its own. */
import type { CounterLabel } from '../../run/counters';
import { HEAP_AFTER, HEAP_BEFORE } from '../../run/counters';
import { UsageError } from '../../run/errors';
import { KB, MB } from '../../run/units';
import type { LogFacts, LogFormat, TextReader, Verdict } from '../logs/log';
import type { LoggedArena, Readings } from '../readings';

/** The stream that holds the pauses of every isolate. */
const ALL = 'all';

const NUMBER = String.raw`\d{1,12}(?:\.\d+)?`;
/** `[pid:isolate]`, without `0x` on Windows. The oldest versions give the pid alone, and the newest add a field. */
const PREFIX = /\[(\d+:(?:0x)?[\da-fA-F]{6,16}|\d+(?=\] +\d+ ms: ))(?::\d+)?\] +(?:(\d{1,12}) ms: )?/;
const LEVEL = String.raw`(${NUMBER}) \((${NUMBER})\)`;
const PLAIN = new RegExp(
  String.raw`^([A-Z][A-Za-z -]*(?:\([a-z -]+\) )*)${LEVEL} -> ${LEVEL} MB, (?:pooled: ${NUMBER} MB, )?` +
    String.raw`(${NUMBER})(?: / ${NUMBER})? ms(?: +\(\+ (${NUMBER}) ms in)?`,
);
/** One that starts like this and is not `PLAIN` has been garbled. */
const COLLECTION = /^(?:Scavenge|Mark-\w+|Minor Mark-\w+) [\d(]/;
/** Pairs are `name=value`, or the members of a JSON object. */
const PAIRS = /^(?:GC: *)?\{?"?pause"?[=:]/;
const PAIR = /(?<![\w.])([\w.]+)"?[=:] ?"?([\w.]+)(?=[ ,"}%])/g;
const SPACE = /^([A-Z][\w -]* space), +used: +(\d{1,12}) KB, available: +(\d{1,12}) KB(?:, committed: +(\d{1,12}) KB)?/;
const DETECTED = new RegExp(
  String.raw`${PREFIX.source}(?:Scavenge|Mark-|Minor |(?:GC: *)?\{?"?pause"?[=:]|Shrinking page|Memory allocator,)`,
);
const MAX_SPACES = 32;
const MAX_ISOLATES = 10_000;

const PAIR_KINDS = new Map([
  ['s', 'Scavenge'],
  ['ms', 'Mark-sweep'],
  ['mc', 'Mark-Compact'],
  ['mmc', 'Minor Mark-Compact'],
  ['mms', 'Minor Mark-Sweep'],
]);
/** The outermost timers of a pause. The others lie inside these, or ran before the pause or beside it. */
const PHASES = ['prologue', 'scavenge', 'mark', 'clear', 'evacuate', 'sweep', 'finish', 'epilogue'];
const INCREMENTAL: CounterLabel = { key: 'incrementalMs', label: 'Incremental marking before', unit: 'ms' };
const FREE_LISTS: CounterLabel = { key: 'freeListBytes', label: 'On free lists after', unit: 'bytes' };
const PAIR_COUNTERS: Readonly<Record<string, CounterLabel>> = {
  incremental: INCREMENTAL,
  promoted: { key: 'promotedBytes', label: 'Promoted', unit: 'bytes' },
  holes_size_after: FREE_LISTS,
  end_holes_size: FREE_LISTS,
};

interface Level {
  readonly usedBytes: number;
  readonly committedBytes: number;
}

class V8Reader implements TextReader {
  /** Those that have collected, in order of their first collection, with the time of their latest. */
  private readonly isolates = new Map<string, number>();
  /** A process that runs out of memory prints its last few collections again. */
  private inCrashReport = false;
  private shown: string | undefined;
  private spaces: LoggedArena[] = [];
  private readonly spaceIds = new Map<string, number>();

  constructor(
    private readonly readings: Readings,
    private readonly wanted: string | undefined,
    private readonly follow: boolean,
  ) {
    readings.pausesOverlap = wanted === ALL;
  }

  line(text: string): Verdict {
    const prefix = PREFIX.exec(text);
    if (!prefix) return this.otherLine(text);
    const [whole, isolate, readingMs] = prefix;
    const message = text.slice(prefix.index + whole.length);
    if (readingMs === undefined) return this.verboseLine(isolate, message);
    if (this.inCrashReport && Number(readingMs) <= (this.isolates.get(isolate) ?? -1)) return 'used';
    const plain = PLAIN.exec(message);
    if (plain) this.plainLine(isolate, Number(readingMs), plain);
    else if (!PAIRS.test(message)) return COLLECTION.test(message) ? 'foreign' : 'unused';
    else if (!this.pairsLine(isolate, Number(readingMs), message)) return 'unused';
    return 'used';
  }

  private otherLine(text: string): Verdict {
    if (text.endsWith('<--- Last few GCs --->')) this.inCrashReport = true;
    else if (text.includes('FATAL ERROR: ')) this.inCrashReport = false;
    return 'foreign';
  }

  private plainLine(isolate: string, readingMs: number, match: RegExpExecArray): void {
    if (!this.shows(isolate, readingMs)) return;
    const [before, after] = [2, 4].map((group) => ({
      usedBytes: Math.round(Number(match[group]) * MB),
      committedBytes: Math.round(Number(match[group + 1]) * MB),
    }));
    this.collection(isolate, match[1].trimEnd(), readingMs, Number(match[6]), before, after);
    this.readings.counter(INCREMENTAL, Number(match[7]));
  }

  private pairsLine(isolate: string, readingMs: number, message: string): boolean {
    const pairs = new Map(Array.from(message.matchAll(PAIR), ([, key, value]) => [key, value]));
    const figure = (key: string): number => {
      const value = Number(pairs.get(key));
      return value <= Number.MAX_SAFE_INTEGER ? value : NaN;
    };
    const code = pairs.get('gc');
    if (code === undefined || Number.isNaN(figure('pause'))) return false;
    const [before, after] = [
      ['total_size_before', 'start'],
      ['total_size_after', 'end'],
    ].map(([olderKey, edge]) => ({
      usedBytes: figure(pairs.has(olderKey) ? olderKey : `${edge}_object_size`),
      committedBytes: figure(`${edge}_memory_size`),
    }));
    if (this.shows(isolate, readingMs)) {
      const kind =
        (PAIR_KINDS.get(code) ?? code) + (/^(?:1|true)$/.test(pairs.get('reduce_memory') ?? '') ? ' (reduce)' : '');
      this.collection(isolate, kind, readingMs, figure('pause'), before, after);
      for (const phase of PHASES) this.readings.phase(phase, figure(phase));
      for (const [key, label] of Object.entries(PAIR_COUNTERS)) this.readings.counter(label, figure(key));
    }
    return !Number.isNaN(after.usedBytes);
  }

  /** Takes note of an isolate that has collected. */
  private shows(isolate: string, readingMs: number): boolean {
    const { wanted } = this;
    if (this.isolates.size < MAX_ISOLATES) this.isolates.set(isolate, readingMs);
    if (wanted === undefined || wanted === ALL || wanted === isolate || isolate.endsWith(`:${wanted}`)) {
      this.shown ??= isolate;
    }
    return wanted === ALL || isolate === this.shown;
  }

  private collection(isolate: string, kind: string, readingMs: number, ms: number, before: Level, after: Level): void {
    const { readings } = this;
    const startMs = readings.pause(kind, readings.timeOf(readingMs) - ms, ms);
    readings.counter(HEAP_BEFORE, before.usedBytes);
    readings.counter(HEAP_AFTER, after.usedBytes);
    if (isolate !== this.shown || Number.isNaN(before.usedBytes + after.usedBytes)) return;
    this.spaces = [];
    readings.heapBefore(startMs, before.usedBytes, before.committedBytes);
    const liveBytes = kind.startsWith('Mark-') ? after.usedBytes : NaN;
    readings.heapAfter(startMs + ms, after.usedBytes, after.committedBytes, liveBytes);
  }

  /** The table of spaces follows the line of its collection. */
  private verboseLine(isolate: string, message: string): Verdict {
    if (isolate === this.shown) {
      const match = SPACE.exec(message);
      if (match) this.space(match);
      if (message.startsWith('All spaces') && this.spaces.length > 0) this.readings.snapshot(this.spaces.splice(0));
    }
    return /\d (?:KB|ms)$/.test(message) ? 'used' : 'unused';
  }

  private space([, space, usedKb, availableKb, committedKb]: RegExpExecArray): void {
    const { spaceIds } = this;
    if (!spaceIds.has(space) && spaceIds.size < MAX_SPACES) spaceIds.set(space, spaceIds.size);
    const address = spaceIds.get(space);
    if (address === undefined || this.spaces.length === MAX_SPACES) return;
    const allocatedBytes = Number(usedKb) * KB;
    // The read-only space is shared, and reports use without any commitment.
    const sizeBytes = Math.max(allocatedBytes, Number(committedKb ?? Number(usedKb) + Number(availableKb)) * KB);
    this.readings.space(space, allocatedBytes, sizeBytes);
    if (sizeBytes === 0) return;
    this.spaces.push({ address, space, sizeBytes, allocatedBytes, freeBytes: sizeBytes - allocatedBytes });
  }

  facts(): LogFacts {
    const { wanted, shown } = this;
    const names = [...this.isolates.keys()];
    if (wanted !== undefined && wanted !== ALL && shown === undefined && !this.follow) {
      throw new UsageError(`The log has no isolate "${wanted}". Choose from: ${[...names, ALL].join(', ')}.`);
    }
    const several = names.length > 1 && shown !== undefined;
    const together = several && wanted === ALL;
    const oneAtATime = 'Each isolate has a heap of its own. Choose one to see it.';
    return {
      collector: 'V8',
      logsPauses: true,
      growthIsAllocation: !together,
      severalHeaps: together,
      missing: {
        memory: together ? oneAtATime : 'Memory is not logged until there is a collection.',
        reserved: 'Reserved memory is not logged by --trace-gc-nvp in this version. Use --trace-gc without it.',
        arenas: together ? oneAtATime : 'Spaces are not logged. Add --trace-gc-verbose to see them.',
      },
      notes: [
        'Steps of incremental marking are not logged one by one, and are not counted among the pauses.',
        ...(together ? ['A pause stops one isolate only, and each isolate counts time from its own start.'] : []),
      ],
      warnings:
        several && wanted === undefined
          ? [`The log holds ${names.length} isolates, and only ${shown} is shown. Choose another stream, or "${ALL}".`]
          : [],
      streams: several ? { names: [...names, ALL], shown: together ? ALL : shown } : undefined,
    };
  }
}

export const V8_LOG: LogFormat = {
  name: 'v8',
  title: 'V8 --trace-gc (plain, nvp or verbose)',
  kind: 'log',
  detect: ({ headText }) => DETECTED.test(headText),
  open: (readings, _input, { stream, follow = false }) => new V8Reader(readings, stream, follow),
};
