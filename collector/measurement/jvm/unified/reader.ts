/** Lines are known by their messages, since every decorator is optional. */
import { type Clocks, type LogFacts, NO_CLOCKS, type TextReader, type Verdict } from '../../logs/log';
import { COLON } from '../../logs/ascii';
import { NAMES } from '../../logs/phrases';
import { decimal, standsAt } from '../../logs/scan';
import type { Readings } from '../../readings';
import { Cursor } from '../cursor';
import { type Change, FRACTION, metaspaceOf, secondsToMs, STOPPED } from '../figures';
import { LogRecorder } from '../log-recorder';
import { Shenandoah } from '../shenandoah';
import { Pauses } from './pauses';
import { GENERATION_NAMES, type PhaseLine, phaseLineOf } from './phase-lines';
import { Settings } from './settings';
import type { UnifiedStamp } from './stamps';
import { type Generation, Zgc } from './zgc';

const Z_CYCLE = /^(?:Garbage|Major|Minor) Collection \(/;
const CPU = new RegExp(String.raw`^User=${FRACTION}s Sys=${FRACTION}s Real=${FRACTION}s$`);
const SAFEPOINT = /^Safepoint "(\w+)", (?:[^R]*Reaching safepoint: (\d{1,18}) ns)?.*Total: (\d{1,18}) ns/;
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

function metaspaceIn(message: string): Change | undefined {
  if (!standsAt('Metaspace: ', message, 0)) return undefined;
  const change = new Cursor(message, message.indexOf('>')).changeAround('Metaspace');
  return change && metaspaceOf(change);
}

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
    const letter = messageAt + 1 < text.length && text.charCodeAt(messageAt + 1) === COLON ? text[messageAt] : '';
    const generation = letter === 'y' || letter === 'Y' || letter === 'O' ? letter : '';
    const message = text.slice(generation ? messageAt + 'Y: '.length : messageAt);
    const initial = message[0];
    const phaseLine = initial === 'P' || initial === 'C' ? phaseLineOf(message) : undefined;
    if (phaseLine) return this.phase(id, generation, phaseLine, stamp);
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

  private phase(id: number, generation: Generation, line: PhaseLine, stamp: UnifiedStamp): Verdict {
    const { pauses, zgc, readings } = this;
    const { phase, durationMs, heap } = line;
    const { name, subject } = phase;
    if (subject === 'garbled') return subject;
    if (subject === 'statistics') return 'unused';
    if (Number.isNaN(durationMs)) {
      if (subject === 'concurrent work') pauses.sawCycle(id);
      else if (subject === 'pause' && !zgc.seen) pauses.open = { id, startMs: readings.timeAt(stamp) };
      return 'unused';
    }
    if (!heap && (stamp.isDetail || zgc.isSubphase(name, generation) || subject === 'part of a pause')) return 'used';
    const endMs = readings.timeAt(stamp);
    if (subject === 'concurrent work') this.concurrent(id, generation, line, endMs);
    else {
      const logged = phase.pauseNameIn(GENERATION_NAMES[generation]);
      const named = zgc.seen ? zgc.pause(logged, generation, endMs - durationMs) : logged;
      pauses.reported({ id, name: named, endMs, durationMs, heap });
    }
    return 'used';
  }

  private concurrent(id: number, generation: Generation, { phase, durationMs, heap }: PhaseLine, endMs: number): void {
    const { name } = phase;
    this.pauses.sawCycle(id);
    if (heap) this.pauses.flush();
    if (name === 'Concurrent Mark From Roots') this.markedInParts = id;
    if (name === 'Concurrent Mark' && id === this.markedInParts) return;
    const liveBytes = this.shenandoah.liveBytesOf(heap);
    this.recorder.concurrent(name, endMs - durationMs, durationMs, heap, liveBytes, GENERATION_NAMES[generation]);
  }

  /** Whether the message says more of a pause. */
  private detail(id: number, message: string): boolean {
    const { pauses, recorder } = this;
    let match: RegExpExecArray | null;
    let metaspace: Change | undefined;
    if (message[0] === 'U' && (match = CPU.exec(message))) {
      if (pauses.isLatest(id)) recorder.cpu(secondsToMs(match[1]), secondsToMs(match[2]), secondsToMs(match[3]));
    } else if (message[0] === 'M' && (metaspace = metaspaceIn(message))) {
      // Shenandoah gives it after the cycle, and the others within a pause.
      if (this.settings.collector === 'Shenandoah') return false;
      pauses.detailsOf(id).metadata = metaspace;
    } else return pauses.read(id, message);
    return true;
  }

  /** A message that belongs to no pause. */
  private plainLine(message: string, stamp: UnifiedStamp): Verdict {
    const { readings, recorder } = this;
    let match: RegExpExecArray | null;
    if ((match = SAFEPOINT.exec(message))) {
      this.safepoint(stamp, decimal(match[3]) / 1e6, match[2] ? decimal(match[2]) / 1e6 : NaN, NAMES.at(match[1]));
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
    const metaspace = metaspaceIn(message);
    if (metaspace) recorder.metadata(metaspace);
    else if (message.startsWith(ENTERING)) this.operation = message.slice(ENTERING.length);
    else if (LAST_RESORT.test(message)) this.pauses.lastResortFollows = true;
    else if (OUT_OF_MEMORY.test(message)) recorder.errors.add(message);
    else this.settings.read(message);
  }

  private unstamped(text: string): Verdict {
    if (this.recorder.errors.read(text)) return 'used';
    if (!FEW_FIELDS.test(text) && (this.hasClock || !NO_CLOCK_FIELD.test(text))) return 'foreign';
    this.aside(text.replace(FIELDS, ''), NO_CLOCKS);
    return LAST_LINE.test(text) ? 'used' : 'unused';
  }
}
