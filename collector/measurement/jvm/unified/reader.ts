/** Lines are known by their messages, since every decorator is optional. */
import { MB } from '../../../run/units';
import type { Clocks, LogFacts, TextReader, Verdict } from '../../logs/log';
import { decimal } from '../../logs/scan';
import type { Readings } from '../../readings';
import { CHANGE, changeAt, changeOf, FRACTION, HEAP, metaspaceOf, secondsToMs, STOPPED } from '../figures';
import { LogRecorder, NO_CLOCKS } from '../log-recorder';
import { parsePauseName, type PauseName } from '../pause-names';
import { Shenandoah } from '../shenandoah';
import { Pauses } from './pauses';
import { Settings } from './settings';
import type { UnifiedStamp } from './stamps';
import { type Generation, Zgc } from './zgc';

const PHASE = /^(?:Pause|Concurrent) (?!mode failure$)/;
const Z_CYCLE = /^(?:Garbage|Major|Minor) Collection \(/;
/** Name, the heap's sizes, and duration. Up to Java 11, some also give their start and end. */
const TIMED = new RegExp(String.raw`^([^ ]+(?: [^ ]*)*?)(?: ${CHANGE})?(?: \([\d.,]+s, [\d.,]+s\))? ${FRACTION} ?ms$`);
const USUAL_PAUSE = /^Pause ([^>]*\)) (\d{1,9})M->(\d{1,9})M\((\d{1,9})M\) (\d{1,12}\.\d{3})ms$/;
const [SIZES, DURATION] = [2, 10];
/** An announcement has neither sizes nor a duration, and its brackets are closed. */
const GARBLED_REPORT = /->|\d[.,]\d+ ?ms|\([^)]{0,99}$| \d+[BKMG]?-?$/;
/** Without a header, ZGC's subphases are still not taken for pauses. */
const PART_OF_PAUSE = /^Pause (?:Roots|Weak Roots|Mark Try|Mark Flush)/;
const CPU = new RegExp(String.raw`^User=${FRACTION}s Sys=${FRACTION}s Real=${FRACTION}s$`);
const METASPACE = new RegExp(String.raw`^Metaspace: ${CHANGE}`);
const SAFEPOINT = /^Safepoint "(\w+)", (?:.{0,99}?Reaching safepoint: (\d{1,18}) ns)?.*Total: (\d{1,18}) ns/;
const SAFEPOINT_BEFORE_13 = new RegExp(`^${STOPPED}`);
const ENTERING = 'Entering safepoint region: ';
const STALL = new RegExp(String.raw`^(Allocation|Relocation) Stall \((.*)\) ${FRACTION}ms$`);
const LAST_RESORT = /^Attempting maxim\w+ full compaction/;
const OUT_OF_MEMORY = /^(?:Out Of Memory \(.*\)$|Metaspace \(\w+\) allocation failed)/;
/** The JVM's lines that have too few fields to be stamped. The further lines of a message have blanks for them. */
const FEW_FIELDS =
  /\[(?:\d+[.,]\d+s|\d+[mn]s|\d{4}-\d\d-\d\dT[\d:.,]+[+-]\d{4}|(?:gc|safepoint)(?:,\w+)*) *\](?: |$)|^\[ +\]/;
const FIELDS = /^(?:\[[^\]]*\])+ /;
const NO_CLOCK_FIELD =
  /^(?:\[(?:\d+|trace|debug|info|warning|error) *\](?: |$)| |Heap$|[A-Z][\w ()-]*: |Attempting \w+ |Failed to allocate |Out Of Memory \()|\d us\b/;
/** The summary of the heap at exit is the last thing in a whole log. */
const LAST_LINE = /reserved \d+K$|Stopping VM$/;

const GENERATION_NAMES: Readonly<Record<Generation, string>> = { '': '', y: ' (young)', Y: ' (young)', O: ' (old)' };

function missingArenas(collector: string | null): string {
  if (collector === 'G1') return 'Regions are not logged. Record with -Xlog:gc*,gc+heap+region=trace.';
  if (/ZGC|Shenandoah/.test(collector ?? '')) return 'Regions are not logged at each pause, except by G1.';
  return 'Generations are not logged. Record with -Xlog:gc*.';
}

export class UnifiedReader implements TextReader<UnifiedStamp> {
  private readonly recorder: LogRecorder;
  private readonly shenandoah: Shenandoah;
  private readonly pauses: Pauses;
  private readonly zgc: Zgc;
  private readonly settings: Settings;
  private hasClock = false;
  /** The G1 cycle whose marking has been recorded in parts. */
  private markedInParts = -1;
  /** Most pauses are named as the last, and comparing a name costs less than hashing it. */
  private lastPause: { readonly text: string; readonly name: PauseName } | undefined = undefined;
  private operation: string | undefined = undefined;
  /** The pause that was under way when the lines ended. */
  private cutShort: string | undefined = undefined;

  constructor(private readonly readings: Readings) {
    this.recorder = new LogRecorder(readings);
    this.shenandoah = new Shenandoah(this.recorder);
    this.settings = new Settings(this.recorder);
    this.pauses = new Pauses(this.recorder, this.shenandoah, this.settings);
    this.zgc = new Zgc(this.recorder);
  }

  line(text: string, stamp: UnifiedStamp | undefined): Verdict {
    if (!stamp) return this.unstamped(text);
    this.hasClock ||= stamp.hasClock;
    this.cutShort = undefined;
    const { id, messageAt } = stamp;
    if (id === undefined) return this.plainLine(text.slice(messageAt), stamp);
    const letter = text[messageAt + 1] === ':' ? text[messageAt] : '';
    const generation = letter === 'y' || letter === 'Y' || letter === 'O' ? letter : '';
    const message = text.slice(generation ? messageAt + 'Y: '.length : messageAt);
    const initial = message[0];
    if (initial === 'P' && !generation && this.usualPause(id, message, stamp)) return 'used';
    if ((initial === 'P' || initial === 'C') && PHASE.test(message)) return this.phase(id, generation, message, stamp);
    if (this.zgc.seen || ((initial === 'G' || initial === 'M') && Z_CYCLE.test(message))) {
      if (this.zgc.read(id, generation, message, stamp)) return 'used';
    } else if (this.detail(id, message)) return initial === 'U' && message[3] === 'r' ? 'used' : 'unused';
    return this.plainLine(message, stamp);
  }

  interrupt(): void {
    this.cutShort = this.pauses.unfinished;
    for (const part of [this.pauses, this.zgc, this.shenandoah, this.recorder]) part.interrupt();
  }

  facts(): LogFacts {
    const { readings, recorder, zgc, pauses } = this;
    pauses.flush();
    const collector = zgc.seen ? zgc.name : this.settings.collectorName();
    const common = recorder.facts();
    const hidesGrowth = recorder.freesConcurrently || /Shenandoah|CMS/.test(collector ?? '');
    return {
      ...common,
      collector,
      logsPauses: readings.pauses.kind.length > 0 || (this.settings.collector !== undefined && !zgc.seen),
      growthIsAllocation: zgc.seen ? zgc.hasTables : recorder.knowsYoung || !hidesGrowth,
      ...(zgc.hasTables && { peakLiveBytes: zgc.peakLiveBytes }),
      missing: {
        pauses: `Pauses are not logged${zgc.seen ? ' by ZGC under plain -Xlog:gc' : ''}. Record with -Xlog:gc*.`,
        memory: 'Memory is not logged: -Xlog:gc gives it when a collection ends, and the log has none.',
        reserved: 'Reserved memory is not logged. Record with -Xlog:gc*.',
        arenas: missingArenas(collector),
        ...(!this.hasClock && {
          time: 'Time is not logged, so pauses are laid end to end. Add a clock to the decorators: -Xlog:gc*:file=gc.log:time,uptime.',
        }),
      },
      notes: ['The JVM rounds the size of the heap down, mostly to whole megabytes.', ...common.notes],
      unfinished: pauses.unfinished ?? this.cutShort,
      counters: [...zgc.counters(), ...common.counters],
    };
  }

  /** Whether the message reports a pause in the form that most have, which takes half the time to read. */
  private usualPause(id: number, message: string, stamp: UnifiedStamp): boolean {
    const match = message[message.length - 1] === 's' ? USUAL_PAUSE.exec(message) : null;
    if (!match) return false;
    const text = match[1];
    if (text !== this.lastPause?.text) this.lastPause = { text, name: parsePauseName(text) };
    const heap = changeOf(HEAP, decimal(match[2]) * MB, decimal(match[3]) * MB, decimal(match[4]) * MB);
    const endMs = this.readings.timeAt(stamp);
    this.pauses.reported({ id, name: this.lastPause.name, endMs, durationMs: decimal(match[5]), heap });
    return true;
  }

  /** A line that announces or reports a pause or concurrent work. */
  private phase(id: number, generation: Generation, message: string, stamp: UnifiedStamp): Verdict {
    const { pauses, zgc } = this;
    const isPause = message[0] === 'P';
    const match = message[message.length - 1] === 's' ? TIMED.exec(message) : null;
    // The debug level's statistics on refinement also begin so.
    if (!isPause && message.includes(':')) return 'unused';
    if (!match) {
      if (GARBLED_REPORT.test(message)) return 'garbled';
      if (!isPause) pauses.sawCycle(id);
      else if (!zgc.seen && !PART_OF_PAUSE.test(message)) pauses.open = { id, startMs: this.readings.timeAt(stamp) };
      return 'unused';
    }
    const name = match[1];
    if (name.includes('->')) return 'garbled';
    const heap = match[SIZES] ? changeAt(HEAP, match, SIZES) : undefined;
    if (!heap && (stamp.isDetail || zgc.isSubphase(name, generation) || PART_OF_PAUSE.test(name))) return 'used';
    const endMs = this.readings.timeAt(stamp);
    const durationMs = decimal(match[DURATION]);
    if (isPause) {
      const logged = parsePauseName(name.slice('Pause '.length) + GENERATION_NAMES[generation]);
      const named = zgc.seen ? zgc.pause(logged, generation, endMs - durationMs) : logged;
      pauses.reported({ id, name: named, endMs, durationMs, heap });
      return 'used';
    }
    pauses.sawCycle(id);
    if (heap) pauses.flush();
    if (name === 'Concurrent Mark From Roots') this.markedInParts = id;
    if (name !== 'Concurrent Mark' || id !== this.markedInParts)
      this.recorder.concurrent(name, endMs - durationMs, durationMs, heap, GENERATION_NAMES[generation]);
    return 'used';
  }

  /** Whether the message says more of a pause. */
  private detail(id: number, message: string): boolean {
    const { pauses, recorder } = this;
    let match: RegExpExecArray | null;
    if (message[0] === 'U' && (match = CPU.exec(message))) {
      if (pauses.isLatest(id)) recorder.cpu(secondsToMs(match[1]), secondsToMs(match[2]), secondsToMs(match[3]));
    } else if (message[0] === 'M' && (match = METASPACE.exec(message))) {
      // Shenandoah gives it after the cycle, and the others within a pause.
      if (this.settings.collector === 'Shenandoah') return false;
      pauses.detailsOf(id).metadata = metaspaceOf(changeAt('Metaspace', match, 1));
    } else return pauses.read(id, message);
    return true;
  }

  /** A message that belongs to no pause. */
  private plainLine(message: string, stamp: UnifiedStamp): Verdict {
    const { readings, recorder } = this;
    let match: RegExpExecArray | null;
    if ((match = SAFEPOINT.exec(message))) {
      this.safepoint(stamp, decimal(match[3]) / 1e6, match[2] ? decimal(match[2]) / 1e6 : NaN, match[1]);
    } else if ((match = SAFEPOINT_BEFORE_13.exec(message))) {
      this.safepoint(stamp, secondsToMs(match[1]), match[2] ? secondsToMs(match[2]) : NaN, this.operation);
    } else if ((match = STALL.exec(message))) {
      const durationMs = decimal(match[3]);
      const startMs = recorder.orLatest(readings.timeAt(stamp) - durationMs);
      readings.interval(`${match[1]} stalls`, startMs, durationMs, 'stall', match[2]);
    } else if (stamp.opensRun) {
      this.settings.read(message);
      this.zgc.seen = this.settings.collector === 'ZGC';
    } else if (message.startsWith('Safepoint "')) return 'garbled';
    else {
      this.aside(message, stamp);
      return LAST_LINE.test(message) || message.endsWith('Aborted') ? 'used' : 'unused';
    }
    return 'used';
  }

  private safepoint(stamp: UnifiedStamp, durationMs: number, reachingMs: number, operation?: string): void {
    this.recorder.safepoint(this.readings.timeAt(stamp) - durationMs, durationMs, reachingMs, operation);
    this.operation = undefined;
  }

  private aside(message: string, clocks: Clocks): void {
    const { recorder } = this;
    if (this.shenandoah.read(message, clocks)) return;
    const metaspace = METASPACE.exec(message);
    if (metaspace) recorder.metadata(metaspaceOf(changeAt('Metaspace', metaspace, 1)));
    else if (message.startsWith(ENTERING)) this.operation = message.slice(ENTERING.length);
    else if (LAST_RESORT.test(message)) this.pauses.lastResortFollows = true;
    else if (OUT_OF_MEMORY.test(message)) recorder.ranOutOfMemory(message);
    else this.settings.read(message);
  }

  private unstamped(text: string): Verdict {
    if (this.recorder.readError(text)) return 'used';
    if (!FEW_FIELDS.test(text) && (this.hasClock || !NO_CLOCK_FIELD.test(text))) return 'foreign';
    this.aside(text.replace(FIELDS, ''), NO_CLOCKS);
    return LAST_LINE.test(text) ? 'used' : 'unused';
  }
}
