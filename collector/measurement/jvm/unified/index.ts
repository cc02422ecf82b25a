/** The JVM's unified logging, from Java 9 on. Lines are known by their messages, since every decorator is optional. */
import type { CounterTotal } from '../../../run/counters';
import { InputError } from '../../../run/errors';
import type { LogFacts, LogFormat, TextReader, Verdict } from '../../logs/log';
import type { Readings } from '../../readings';
import { Collections, TIMED, Z_CYCLE } from './collections';
import { decimal, decoratorsBefore, LogClock, orderingTime } from './decorators';
import { PauseDetails, SIZE, sizeAt } from './details';

/** The collection's id, and under generational ZGC its generation: `y` in a minor cycle, `Y` or `O` in a major one. */
const COLLECTION = /GC\((\d{1,10})\) (?:([yYO]): )?/;
const COLLECTORS = new Map([
  ['G1', 'G1'],
  ['Parallel', 'Parallel'],
  ['Serial', 'Serial'],
  ['Concurrent Mark Sweep', 'CMS'],
  ['Shenandoah', 'Shenandoah'],
  ['The Z Garbage Collector', 'ZGC'],
  ['Epsilon', 'Epsilon'],
]);
/** Where the header has been rotated away, the names of pauses and spaces still tell. */
const SIGNS: readonly (readonly [RegExp, string])[] = [
  [/G1 |Humongous/, 'G1'],
  [/PSYoungGen|Ergonomics/, 'Parallel'],
  [/ParNew|CMS|^Initial Mark$/m, 'CMS'],
  [/DefNew/, 'Serial'],
  [/Init Mark|Degenerated/, 'Shenandoah'],
  [/Mark Start/, 'ZGC'],
];

const HEADER = new RegExp(String.raw`(?<=^|\] )Using (${[...COLLECTORS.keys()].join('|')})\s*$`, 'm');
const SAFEPOINT = /Safepoint "\w+", .*Total: (\d{1,18}) ns/;
const SAFEPOINT_BEFORE_13 = /Total time for which application threads were stopped: (\d{1,9}[.,]\d+) seconds/;
const STALL = /(Allocation|Relocation) Stall \(.*\) (\d{1,12}[.,]\d+)ms$/;
const REGION_SIZE = new RegExp(String.raw`Heap [Rr]egion [Ss]ize: ${SIZE}`);
const FRAGMENTATION = /Frag: (\d{1,3})% external/;
const Z_MMU = /(\d+)ms\/(\d+[.,]\d)%/g;
/** At the debug level ZGC times the parts of its pauses, under names that also begin with `Pause`. */
const DETAILED_LEVEL = /\[(?:debug|trace) *\]/;
const PART_OF_PAUSE = /^Pause (?:Roots|Weak Roots|Mark Try|Mark Flush)/;
/** An announcement has neither sizes nor a duration. */
const GARBLED_REPORT = /->|\d[.,]\d+ ?ms/;
const DECORATED = /\[(?:\d+[.,]\d+s|\d+[mn]s|\d{4}-\d\d-\d\dT[\d:.,]+[+-]\d{4}|(?:gc|safepoint)(?:,\w+)*) *\][[ ]/;
const LEVEL_OR_THREAD = /^(?:\[(?:\d+|trace|debug|info|warning|error) *\])+(?: |$)/;
/** The further lines of a message have blanks for decorators. */
const CONTINUED = /^\[ +\]/;
const UNDECORATED = /^(?: |Heap$|[A-Z][\w ()-]*: )/;
/** The summary of the heap at exit is the last thing in a whole log. */
const LAST_LINE = /reserved \d+K$|Stopping VM$/;

const UNIFIED = new RegExp(
  [
    String.raw`GC\(\d+\) (?:[yYO]: )?(?:Pause [A-Z]|Concurrent \w|(?:Garbage|Major|Minor) Collection \(|\| *\d+\|0x)`,
    String.raw`\]\[(?:gc|safepoint)(?:,\w+)* *\] `,
    String.raw`Safepoint "\w+", Time since last`,
    HEADER.source,
  ].join('|'),
  'm',
);
const JAVA_8 =
  /\[(?:Full )?GC(?: pause| concurrent-| ?\(|--| ?\[| +\d+K->| ?\d+[.,]\d+: )|^CommandLine flags: .*PrintGC/m;

function missingArenas(collector: string | null): string {
  if (collector === 'G1') return 'Regions are not logged. Record with -Xlog:gc*,gc+heap+region=trace.';
  if (/ZGC|Shenandoah/.test(collector ?? '')) return 'Regions are not logged at each pause, except by G1.';
  return 'Generations are not logged. Record with -Xlog:gc*.';
}

class JvmReader implements TextReader {
  private readonly clock = new LogClock();
  private readonly details: PauseDetails;
  private readonly collections: Collections;
  private collector: string | undefined;
  private started = false;
  private decorated = false;
  /** The collection whose pause has been announced and has not ended. */
  private openPause = -1;
  private exhaustions = 0;
  private mmuMessage = '';
  /** Its time is the end of the log, and is read only when that is asked for. */
  private lastPlainLine = '';

  constructor(private readonly readings: Readings) {
    this.details = new PauseDetails(readings);
    this.collections = new Collections(readings, this.details);
  }

  line(text: string): Verdict {
    const match = COLLECTION.exec(text);
    if (!match) return this.plainLine(text);
    const id = decimal(match[1]);
    const message = text.slice(match.index + match[0].length);
    const generation = match[2] ? (match[2] === 'O' ? ' (old)' : ' (young)') : '';
    if (!this.started) this.timeAt(text, match.index);

    const isPause = message.startsWith('Pause ');
    if (isPause || message.startsWith('Concurrent ')) {
      const timed = message.endsWith('ms') ? TIMED.exec(message) : null;
      if (!timed) {
        if (GARBLED_REPORT.test(message)) return 'foreign';
        if (isPause && !PART_OF_PAUSE.test(message)) this.openPause = id;
        return 'unused';
      }
      // ZGC's phases have no sizes, so most pauses need no check.
      if (!timed[2] && (DETAILED_LEVEL.test(text) || PART_OF_PAUSE.test(message))) return 'used';
      const endMs = this.timeAt(text, match.index);
      if (endMs === undefined) return 'foreign';
      if (isPause) {
        this.openPause = -1;
        this.collections.pause(id, generation, timed, endMs);
      } else this.collections.concurrent(id, generation, timed, endMs);
      return 'used';
    }
    if (this.details.read(id, message) || this.collections.zTableRow(id, message)) return 'unused';
    const cycle = Z_CYCLE.exec(message);
    if (cycle) {
      const timeMs = this.timeAt(text, match.index);
      if (timeMs === undefined) return 'foreign';
      this.collections.zCycle(id, cycle, timeMs);
      return 'used';
    }
    if (message === 'To-space exhausted') this.exhaustions++;
    else if (message.startsWith('MMU: ')) this.mmuMessage = message;
    else if (message.startsWith('Free: ')) this.fragmentation(message);
    else if (message.includes(' Stall (') && this.stall(text, match.index)) return 'used';
    return message.endsWith('Aborted') || (message.startsWith('User=') && /Real=\S+s$/.test(message))
      ? 'used'
      : 'unused';
  }

  /** A line that belongs to no collection. */
  private plainLine(text: string): Verdict {
    let match: RegExpExecArray | null;
    if ((match = SAFEPOINT.exec(text))) return this.interval('Safepoints', text, match.index, Number(match[1]) / 1e6);
    if ((match = SAFEPOINT_BEFORE_13.exec(text))) {
      return this.interval('Safepoints', text, match.index, decimal(match[1]) * 1000);
    }
    if (this.stall(text)) return 'used';
    if (text.includes('Using ') && (match = HEADER.exec(text))) {
      const isAnotherRun = this.collector !== undefined || this.readings.pauses.kind.length > 0;
      this.collector = COLLECTORS.get(match[1]);
      this.timeAt(text, match.index, isAnotherRun);
      return 'used';
    }
    if (DECORATED.test(text)) this.lastPlainLine = text;
    else if (this.clock.found || !(this.decorated ? LEVEL_OR_THREAD : UNDECORATED).test(text)) {
      return DECORATED.test(`${text} `) || CONTINUED.test(text) ? 'unused' : 'foreign';
    }
    if ((match = REGION_SIZE.exec(text))) this.details.regionBytes = sizeAt(match, 1);
    this.fragmentation(text);
    return LAST_LINE.test(text) ? 'used' : 'unused';
  }

  private stall(text: string, messageAt?: number): boolean {
    const match = STALL.exec(text);
    if (!match) return false;
    return this.interval(`${match[1]} stalls`, text, messageAt ?? match.index, decimal(match[2])) === 'used';
  }

  private interval(track: string, text: string, messageAt: number, durationMs: number): Verdict {
    const endMs = this.timeAt(text, messageAt);
    if (endMs === undefined) return 'foreign';
    this.collections.interval(track, endMs, durationMs);
    return 'used';
  }

  private fragmentation(text: string): void {
    const percent = Number(FRAGMENTATION.exec(text)?.[1]);
    if (percent <= 100) this.readings.fragmentation.add(percent / 100);
  }

  /** NaN in a log without a clock. In one that has a clock, a line without it only looks like the JVM's. */
  private timeAt(text: string, messageAt: number, isAnotherRun = false): number | undefined {
    const decorators = decoratorsBefore(text, messageAt);
    const readingMs = this.clock.readMs(decorators);
    if (Number.isNaN(readingMs)) {
      if (this.clock.found) return undefined;
      this.decorated = decorators !== '';
      return NaN;
    }
    const timeMs = this.readings.timeOf(readingMs, isAnotherRun);
    if (!this.started && this.collector === undefined && !text.includes('GC(0)')) this.readings.beginAt(timeMs);
    this.started = true;
    this.lastPlainLine = '';
    return timeMs;
  }

  private collectorName(): string | null {
    const { readings, collections } = this;
    const names = [...readings.kinds.keys(), ...readings.spaces.keys()].join('\n');
    const name = this.collector ?? (collections.sawZgc ? 'ZGC' : SIGNS.find(([sign]) => sign.test(names))?.[1]);
    return name === 'ZGC' && collections.generational ? 'Generational ZGC' : (name ?? null);
  }

  private counters(): CounterTotal[] {
    const counters = Array.from(this.mmuMessage.matchAll(Z_MMU), ([, windowMs, percent]): CounterTotal => {
      const label = `ZGC's own MMU at ${windowMs} ms`;
      return { key: `zgcMmu${windowMs}Ms`, label, unit: 'share', value: decimal(percent) / 100 };
    });
    // Newer versions say it in the name of the pause instead of on a line of its own.
    const failed = [...this.readings.kinds.keys()].map((kind) => Number(kind.includes('(Evacuation Failure')));
    const value = this.readings.pauses.kind.view().reduce((sum, kind) => sum + failed[kind], this.exhaustions);
    if (value > 0) counters.push({ key: 'evacuationFailures', label: 'Evacuation failures', unit: 'count', value });
    return counters;
  }

  facts(): LogFacts {
    const { readings, clock, lastPlainLine } = this;
    if (clock.found) {
      // Only if it moves on: a program's own line with a time in brackets must not pass for a restart.
      const readingMs = clock.readMs(lastPlainLine);
      if (readingMs > readings.endMs) readings.timeOf(readingMs);
    }
    const collector = this.collectorName();
    const isZgc = collector?.endsWith('ZGC') ?? false;
    return {
      collector,
      logsPauses: readings.pauses.kind.length > 0 || (this.collector !== undefined && !isZgc),
      growthIsAllocation: !this.collections.freesConcurrently && collector !== 'Shenandoah' && collector !== 'CMS',
      missing: {
        pauses: `Pauses are not logged${isZgc ? ' by ZGC under plain -Xlog:gc' : ''}. Record with -Xlog:gc*.`,
        memory: 'Memory is not logged: -Xlog:gc gives it when a collection ends, and the log has none.',
        reserved: 'Reserved memory is not logged. Record with -Xlog:gc*.',
        arenas: missingArenas(collector),
        ...(!clock.found && {
          time: 'Time is not logged, so pauses are laid end to end. Add a clock to the decorators: -Xlog:gc*:file=gc.log:time,uptime.',
        }),
      },
      notes: [
        'The JVM rounds the size of the heap down, mostly to whole megabytes.',
        ...(readings.tracks.has('Safepoints') ? ['Safepoints enclose pauses, so the two must not be added.'] : []),
        ...(readings.tracks.has('Allocation stalls') ? ['A stall blocks one thread, and is not a pause.'] : []),
      ],
      unfinished: this.openPause < 0 ? undefined : `the pause of GC(${this.openPause})`,
      startedAtMs: clock.zeroAtMs,
      counters: this.counters(),
    };
  }
}

/** Reads only as far as the line that shows what the log is. */
function java8Refusal(readings: Readings, file: string): TextReader {
  const refuse = (line?: number): never => {
    throw new InputError(
      'This is a GC log of Java 8 or earlier (-XX:+PrintGCDetails, -Xloggc), which GC Lens does not read. ' +
        'On Java 9 or later, record with -Xlog:gc*:file=gc.log.',
      { file, line },
    );
  };
  return { line: (text) => (JAVA_8.test(text) ? refuse(readings.line) : 'foreign'), facts: refuse };
}

export const UNIFIED_LOG: LogFormat = {
  name: 'jvm',
  title: 'JVM unified logging (-Xlog:gc, Java 9 onward)',
  kind: 'log',
  detect: ({ headText }) => UNIFIED.test(headText) || JAVA_8.test(headText),
  open: (readings, { path, headText }) =>
    UNIFIED.test(headText) ? new JvmReader(readings) : java8Refusal(readings, path),
  startOf({ headText }) {
    const line = headText.split('\n').find((text) => UNIFIED.test(text) || COLLECTION.test(text)) ?? '';
    const timeMs = orderingTime(line);
    // Without a clock, ids still rise.
    return Number.isNaN(timeMs) ? Number(COLLECTION.exec(headText)?.[1]) : timeMs;
  },
};
