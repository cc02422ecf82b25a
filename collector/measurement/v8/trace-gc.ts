/** V8's `--trace-gc`, `--trace-gc-nvp` and `--trace-gc-verbose`. Each isolate is a heap, with a clock of its own. */
import type { CounterLabel } from '../../run/counters';
import { HEAP_AFTER, HEAP_BEFORE, PROMOTED } from '../../run/counters';
import { TRAIT } from '../../run/pauses';
import { KB, MB } from '../../run/units';
import type { LogFacts, LogFormat, TextReader, Verdict } from '../logs/log';
import { Phrases } from '../logs/phrases';
import { decimal, standsAt } from '../logs/scan';
import type { Readings } from '../readings';
import type { LoggedArena } from '../snapshots';
import { CRASH, PREFIX, UNPREFIXED, type V8Stamp, v8Stamper } from './stamps';

/** A program that sets its locale, as Electron does, may get decimal commas. */
const NUMBER = String.raw`\d{1,12}(?:[.,]\d+)?`;
const LEVEL = String.raw`(${NUMBER}) \((${NUMBER})\)`;
const PLAIN = new RegExp(
  String.raw`^([A-Z][A-Za-z -]*(?:\([a-z -]+\) )*)${LEVEL} -> ${LEVEL} MB, (?:pooled: ${NUMBER} MB, )?` +
    String.raw`(${NUMBER})(?: / ${NUMBER})? ms(?: +\(\+ (${NUMBER}) ms in)?`,
);
/** One that starts like this and is not `PLAIN` has been garbled. */
const COLLECTION = /^(?:Scavenge|Mark-\w+|Minor Mark-\w+)(?: [\d(]|$)/;
/** Pairs are `name=value`, or the members of a JSON object. */
const PAIRS = /^(?:GC: *)?\{?"?pause"?[=:]/;
const USE = /, +used: +(\d+) KB, available: +(\d+) KB(?:, committed: +(\d+) KB)?/y;
/** By the words before a comma. */
const SPACES = new Phrases((words) => (/^[A-Z][\w -]* space$/.test(words) ? words : undefined));
const MAX_KB = 1e13;
const EXTERNAL = /^External memory reported: +(\d{1,12}) KB/;
/** What follows the figures. Newer versions end it with a semicolon, and the oldest put it in brackets. */
const REASON =
  /^[ [(]*([a-z][a-z -]*?)(?:;|\]| +(?:GC in|scavenge might|promotion limit)|(?<=failure|task|testing|resort)$)/i;
/** The rest of a crash report, and of a message that V8 breaks in two. */
const OTHER_OWN_LINE = /^(?: ?\d+: (?:0x|0000)|-+ Native stack trace|Aborted|, removed zone reservations)/;
const DETECTED = new RegExp(
  String.raw`${PREFIX.source}(?:Scavenge|Mark-|Minor |(?:GC: *)?\{?"?pause"?[=:]|Shrinking page|Memory allocator,)|${UNPREFIXED.source}`,
);
const MAX_SPACES = 32;
/** A program that is idle collects for the first time after about eight seconds. */
const FIRST_COLLECTION_WITHIN_MS = 10_000;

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
  promoted: PROMOTED,
  holes_size_after: FREE_LISTS,
  end_holes_size: FREE_LISTS,
};

const SIZE_KEYS = String.raw`total_size_(?:before|after)|(?:start|end)_(?:object|memory)_size`;
const KEYS = ['pause', 'gc', 'reduce_memory', SIZE_KEYS, ...PHASES, ...Object.keys(PAIR_COUNTERS)];
/** A line has a hundred pairs, and only these are cut out. */
const PAIR = new RegExp(String.raw`(?<![\w.])(${KEYS.join('|')})"?[=:] ?"?([\w.]+)(?=[ ,"}%])`, 'g');

const REASON_TRAITS = new Map([
  ['testing', TRAIT.explicit],
  ['debugger', TRAIT.explicit],
  ['heap profiler', TRAIT.explicit],
  ['low memory notification', TRAIT.explicit],
  ['last resort', TRAIT.lastResort],
  ['last resort gc', TRAIT.lastResort],
]);

const KINDS = new Phrases((words) => words.trimEnd());
const REASONS = new Phrases((ending) => {
  const name = REASON.exec(ending)?.[1] ?? '';
  return { name, traits: REASON_TRAITS.get(name) ?? 0 };
});

interface Level {
  readonly usedBytes: number;
  readonly committedBytes: number;
}

const megabytes = (text: string): number => Math.round(decimal(text) * MB);

class V8Reader implements TextReader<V8Stamp> {
  private spaces: LoggedArena[] = [];
  /** A number for each space, in the order in which they came. */
  private readonly addresses = new Map<string, number>();
  private isMinor = false;
  private oldBytes = NaN;
  private heapLimitBytes: number | undefined;
  private outOfMemory: LogFacts['outOfMemory'];
  /** Of the first collection, if that is in a crash report. */
  private reportAtLine = 0;
  private latest = { uptimeMs: NaN, message: '' };

  constructor(private readonly readings: Readings) {}

  line(text: string, stamp: V8Stamp | undefined): Verdict {
    if (!stamp) return OTHER_OWN_LINE.test(text) ? 'unused' : 'foreign';
    const message = text.slice(stamp.messageAt);
    if (stamp.process === undefined) return this.reportLine(message);
    if (Number.isNaN(stamp.uptimeMs)) return this.verboseLine(message);
    const plain = PLAIN.exec(message);
    if (this.isCopy(stamp, message, plain)) return 'used';
    if (plain) return this.plainLine(stamp, message, plain);
    if (PAIRS.test(message)) return this.pairsLine(stamp, message);
    return COLLECTION.test(message) ? 'garbled' : 'unused';
  }

  /** Short scavenges within one millisecond can have the same line. Longer pauses cannot, nor a hundred pairs. */
  private isCopy({ uptimeMs }: V8Stamp, message: string, plain: RegExpExecArray | null): boolean {
    const { latest } = this;
    this.latest = { uptimeMs, message };
    return uptimeMs === latest.uptimeMs && message === latest.message && (!plain || decimal(plain[6]) >= 1);
  }

  private reportLine(text: string): Verdict {
    const message = CRASH.exec(text)?.[0];
    if (message) this.outOfMemory ??= this.readings.errorHere(message);
    return 'used';
  }

  private plainLine(stamp: V8Stamp, message: string, match: RegExpExecArray): Verdict {
    const before = { usedBytes: megabytes(match[2]), committedBytes: megabytes(match[3]) };
    const after = { usedBytes: megabytes(match[4]), committedBytes: megabytes(match[5]) };
    this.collection(stamp, KINDS.at(match[1]), decimal(match[6]), before, after);
    if (match[7]) this.readings.counter(INCREMENTAL, decimal(match[7]));
    return this.because(message.slice(Math.max(match[0].length, message.lastIndexOf(')') + 1))) ? 'used' : 'unused';
  }

  /** Gives whether the ending of the line holds a reason. */
  private because(ending: string): boolean {
    const { name, traits } = REASONS.at(ending);
    if (name) this.readings.cause(name);
    this.readings.traits(traits);
    return name !== '';
  }

  private pairsLine(stamp: V8Stamp, message: string): Verdict {
    const pairs = new Map(Array.from(message.matchAll(PAIR), ([, key, value]) => [key, value]));
    const figure = (key: string): number => {
      const value = Number(pairs.get(key));
      return value <= Number.MAX_SAFE_INTEGER ? value : NaN;
    };
    const code = pairs.get('gc');
    if (code === undefined || Number.isNaN(figure('pause'))) return 'garbled';
    const [before, after] = [
      ['total_size_before', 'start'],
      ['total_size_after', 'end'],
    ].map(([olderKey, edge]) => ({
      usedBytes: figure(pairs.has(olderKey) ? olderKey : `${edge}_object_size`),
      committedBytes: figure(`${edge}_memory_size`),
    }));
    const reduces = /^(?:1|true)$/.test(pairs.get('reduce_memory') ?? '');
    this.collection(
      stamp,
      (PAIR_KINDS.get(code) ?? code) + (reduces ? ' (reduce)' : ''),
      figure('pause'),
      before,
      after,
    );
    for (const phase of PHASES) this.readings.phase(phase, figure(phase));
    for (const [key, label] of Object.entries(PAIR_COUNTERS)) this.readings.counter(label, figure(key));
    const reason = /"reason": ?"([^"]+)"/.exec(message)?.[1];
    if (reason) this.because(`${reason};`);
    return Number.isNaN(after.usedBytes) ? 'unused' : 'used';
  }

  private collection(stamp: V8Stamp, kind: string, ms: number, before: Level, after: Level): void {
    const { readings } = this;
    if (stamp.midRun && readings.pauses.kind.length === 0) this.reportAtLine = readings.line;
    const startMs = readings.pause(kind, readings.timeAt(stamp) - ms, ms);
    this.isMinor = !kind.startsWith('Mark-');
    readings.traits(this.isMinor ? TRAIT.minor : TRAIT.full);
    readings.counter(HEAP_BEFORE, before.usedBytes);
    readings.counter(HEAP_AFTER, after.usedBytes);
    if (Number.isNaN(before.usedBytes + after.usedBytes)) return;
    if (this.spaces.length > 0) this.spaces = [];
    readings.heapBefore(startMs, before.usedBytes, before.committedBytes);
    readings.heapAfter(startMs + ms, after.usedBytes, after.committedBytes, this.isMinor ? NaN : after.usedBytes);
  }

  /** The table of spaces follows the line of its collection. */
  private verboseLine(message: string): Verdict {
    const commaAt = message.indexOf(',');
    if (commaAt >= 0) this.tableRow(message, commaAt);
    else if (message[0] === 'E') {
      const usedKb = EXTERNAL.exec(message)?.[1];
      if (usedKb) this.readings.space('external', decimal(usedKb) * KB, NaN, this.readings.offHeap);
    }
    return message[message.length - 1] === 'B' || message.endsWith(' ms') ? 'used' : 'unused';
  }

  /** Name-value pairs give the exact figure, which is kept. */
  private oldSpace(usedBytes: number): void {
    const { counters, pauses } = this.readings;
    const isKnown = counters.get(PROMOTED)?.length === pauses.kind.length;
    if (this.isMinor && !isKnown && usedBytes >= this.oldBytes)
      this.readings.counter(PROMOTED, usedBytes - this.oldBytes);
    this.oldBytes = usedBytes;
  }

  private tableRow(message: string, commaAt: number): void {
    const space = SPACES.at(message, 0, commaAt);
    if (!space && !standsAt('Memory allocator,', message, 0)) {
      if (this.spaces.length > 0 && standsAt('All spaces', message, 0)) this.readings.snapshot(this.spaces.splice(0));
      return;
    }
    USE.lastIndex = commaAt;
    const match = USE.exec(message);
    if (!match) return;
    const usedKb = decimal(match[1]);
    const offeredKb = usedKb + decimal(match[2]);
    const committedKb = match[3] ? decimal(match[3]) : offeredKb;
    if (offeredKb + committedKb > MAX_KB) return;
    if (space) this.space(space, usedKb * KB, committedKb * KB);
    else this.heapLimitBytes = offeredKb * KB;
  }

  private space(space: string, allocatedBytes: number, committedBytes: number): void {
    const { addresses } = this;
    if (addresses.size < MAX_SPACES && !addresses.has(space)) addresses.set(space, addresses.size);
    const address = addresses.get(space);
    if (address === undefined || this.spaces.length === MAX_SPACES) return;
    if (space === 'Old space') this.oldSpace(allocatedBytes);
    // The read-only space is shared, and reports use without any commitment.
    const sizeBytes = Math.max(allocatedBytes, committedBytes);
    this.readings.space(space, allocatedBytes, sizeBytes);
    if (sizeBytes === 0) return;
    this.spaces.push({ address, space, sizeBytes, allocatedBytes, freeBytes: sizeBytes - allocatedBytes });
  }

  facts(): LogFacts {
    const { heapLimitBytes, reportAtLine: logLine } = this;
    // V8 prints its last collections for no other reason, and a paste often stops before the error.
    const reported = logLine > 0 ? { timeMs: this.readings.endMs, message: 'Out of memory', logLine } : undefined;
    return {
      collector: 'V8',
      runtime: heapLimitBytes ? { heapLimitBytes } : undefined,
      outOfMemory: this.outOfMemory ?? reported,
      logsPauses: true,
      growthIsAllocation: true,
      missing: {
        memory: 'Memory is not logged until there is a collection.',
        reserved: 'Reserved memory is not logged by --trace-gc-nvp in this version. Use --trace-gc without it.',
        arenas: 'Spaces are not logged. Add --trace-gc-verbose to see them.',
      },
      notes: ['Steps of incremental marking are not logged one by one, and are not counted among the pauses.'],
    };
  }
}

export const V8_LOG: LogFormat<V8Stamp> = {
  name: 'v8',
  title: 'V8 --trace-gc (plain, nvp or verbose)',
  kind: 'log',
  detect: ({ headText }) => DETECTED.test(headText),
  open: (readings) => new V8Reader(readings),
  stamper: v8Stamper,
  clock: { disorderMs: 0, lateAfterMs: FIRST_COLLECTION_WITHIN_MS, isCoarse: true },
};
