/** Turns the events of a log of Java 8 or earlier into Readings, with what stands between them or is written into them. */
import { WORKERS } from '../../../run/counters';
import { type LogFacts, NO_CLOCKS, type TextReader, type Verdict } from '../../logs/log';
import { NAMES } from '../../logs/phrases';
import { decimal, endOfMatch } from '../../logs/scan';
import type { Readings } from '../../readings';
import {
  CHANGE,
  changeAt,
  changeOf,
  execAt,
  FRACTION,
  HEAP,
  metaspaceOf,
  secondsToMs,
  SIZE,
  sizeAt,
  STOPPED,
} from '../figures';
import { LogRecorder } from '../log-recorder';
import { Losses } from '../losses';
import { Shenandoah } from '../shenandoah';
import { Brackets, type EventListener } from './brackets';
import { type LegacyEvent, seriesOf } from './event';
import { Header, isOwnLine } from './header';
import { Mixing } from './mixing';
import { Rotation } from './rotation';
import { isTorn, LegacyStamp } from './stamps';
import { readYoungLine } from './young-line';

const sticky = (source: string): RegExp => new RegExp(source, 'y');

const STOPPED_TIME = sticky(STOPPED);
const TIMES = sticky(String.raw`\[Times: user=${FRACTION},? sys=${FRACTION},? real=${FRACTION} secs\]`);
/** CMS gives a phase's CPU time and then its wall time. Old versions of G1 leave out the unit. */
const CONCURRENT = sticky(
  String.raw`\[(?:(?:AS)?CMS-|GC )(concurrent-[a-z-]+?)(?:(?:: [\d.,]+\/|-end, )${FRACTION}(?: secs?)?|, [^[\]]{0,99} ${FRACTION} secs)?\]`,
);
/** G1's details follow the bracket of their pause. */
const G1_SIZES = sticky(String.raw`\[Eden: ${CHANGE} Survivors: ${SIZE}->${SIZE} Heap: ${CHANGE}\]`);
const OLD_G1_SIZES = sticky(String.raw`\[ ${CHANGE}\]`);
const METADATA = sticky(String.raw`\[(Metaspace|Perm ?): ${CHANGE}\]`);
const G1_PHASES = String.raw`Parallel Time|Root Region Scan Waiting|Code Root \w+|String Dedup Fixup|Clear CT|Expand Heap|Other`;
const G1_PHASE = sticky(String.raw`\[(${G1_PHASES}): +${FRACTION} ms(?:, GC Workers: (\d{1,5}))?\]`);
/** Most brackets of G1's details are none of those. */
const DETAIL = sticky(String.raw`\[(?:Eden:| \d|Metaspace|Perm|${G1_PHASES})`);
/** One bracket, alone on its line. */
const ROW = / +(?=\[[^[]*\]$)/y;
/** The commonest lines outside brackets. */
const AGES = /^(?:- age|Desired survivor)/;
const SHENANDOAH_WORKERS = /^ *Using (\d{1,5}) of \d+ workers/;
/** How the lines that can be a whole log's last end. */
const WHOLE_LINE = /(?:[\])}K]|seconds|configured\.)$/;
const RECORD_WITH = 'Record with -XX:+PrintGCDetails -XX:+PrintGCDateStamps -Xloggc:gc.log.';

export class LegacyReader implements TextReader<LegacyStamp>, EventListener {
  private readonly recorder: LogRecorder;
  private readonly shenandoah: Shenandoah;
  private readonly header: Header;
  private readonly losses: Losses;
  private readonly rotation: Rotation;
  private readonly mixing: Mixing;
  private readonly brackets = new Brackets(this);
  /** The latest pause, while details may still follow it. Its sizes are recorded when no more can. */
  private latest: LegacyEvent | undefined = undefined;
  private awaitsTimes = false;
  private announcement: LegacyEvent | undefined = undefined;
  private workers = NaN;
  /** Of the line's first event. */
  private stamp: LegacyStamp | undefined = undefined;
  /** The one whose time was asked for last, and the one before the latest pause. Nothing where it was torn. */
  private timedStamp: LegacyStamp | undefined = undefined;
  private pauseStamp: LegacyStamp | undefined = undefined;
  private hasUptime = false;
  private hasClock = false;

  constructor(private readonly readings: Readings) {
    this.recorder = new LogRecorder(readings);
    this.shenandoah = new Shenandoah(this.recorder);
    this.losses = new Losses(readings);
    this.rotation = new Rotation(readings, this.losses);
    this.mixing = new Mixing(readings);
    this.header = new Header(this.recorder);
  }

  line(text: string, stamp: LegacyStamp | undefined): Verdict {
    const { brackets } = this;
    this.stamp = stamp;
    const wasOpen = brackets.open !== undefined;
    if (!wasOpen && this.readUsual(text, stamp)) return 'used';
    brackets.read(text, this.readings.line);
    if (brackets.sawToken) return brackets.open ? 'unused' : 'used';
    if (this.recorder.errors.read(text) || (!AGES.test(text) && this.aside(text))) return 'used';
    if (wasOpen) return 'unused';
    return !isOwnLine(text) ? 'foreign' : WHOLE_LINE.test(text) ? 'used' : 'unused';
  }

  doubtOf(lines: readonly string[], stamp: LegacyStamp): number {
    return stamp.opensPause ? this.mixing.doubtOf(lines, stamp) : 0;
  }

  timeAt(line: string, at: number): number {
    const stamp = this.stamp?.eventAt === at ? this.stamp : new LegacyStamp(line, at);
    this.timedStamp = isTorn(stamp, this.hasUptime) ? undefined : stamp;
    if (!this.timedStamp) return NaN;
    this.hasUptime ||= stamp.uptimeMs >= 0;
    this.hasClock ||= stamp.hasClock;
    const timeMs = this.readings.timeAt(stamp);
    this.rotation.resume(timeMs);
    return timeMs;
  }

  whole(line: string, at: number): number {
    const { recorder } = this;
    const initial = line[at + 1];
    let match: RegExpExecArray | null = null;
    if (line[at] === 'T') {
      if (initial !== 'o' || !(match = execAt(STOPPED_TIME, line, at))) return -1;
      const durationMs = secondsToMs(match[1]);
      recorder.safepoint(this.timeAt(line, at) - durationMs, durationMs, match[2] ? secondsToMs(match[2]) : NaN);
    } else if (initial === 'T' && (match = execAt(TIMES, line, at))) {
      this.timed(secondsToMs(match[1]), secondsToMs(match[2]), secondsToMs(match[3]));
    } else if ((initial === 'C' || initial === 'G' || initial === 'A') && (match = execAt(CONCURRENT, line, at))) {
      this.concurrent(match, this.timeAt(line, at));
    } else if (this.latest) match = this.detail(this.latest, line, at);
    // Shenandoah gives it after a cycle's last concurrent phase.
    else if (initial === 'M' && !this.brackets.open && (match = execAt(METADATA, line, at)))
      recorder.metadata(metaspaceOf(changeAt(match[1], match, 2)));
    return match ? at + match[0].length : -1;
  }

  opened(): void {
    this.pauseStamp = this.timedStamp;
    this.closeDetails();
  }

  announced(event: LegacyEvent): void {
    this.announcement = event;
    this.workers = NaN;
  }

  closed(event: LegacyEvent, durationMs: number): void {
    const { recorder, readings, shenandoah } = this;
    // What was announced is stamped again when it ends.
    const wasAnnounced = this.announcement?.opening === event.opening;
    const startMs = wasAnnounced ? event.timeMs - durationMs : event.timeMs;
    this.announcement = undefined;
    this.header.learn(event);
    if (event.isConcurrent)
      return recorder.concurrent(event.opening, startMs, durationMs, event.heap, shenandoah.liveBytesOf(event.heap));
    this.mixing.see(event, this.pauseStamp, wasAnnounced ? 0 : durationMs);
    const name = shenandoah.named(event.name);
    shenandoah.pauseEnded(name, recorder.pause(name, startMs, durationMs, event.line));
    for (const phase of event.phases) readings.phase(phase.name, phase.durationMs);
    if (wasAnnounced) readings.counter(WORKERS, this.workers);
    else if (event.youngCollector === 'DefNew') readings.counter(WORKERS, 1);
    this.latest = event;
    this.awaitsTimes = true;
  }

  timed(userMs: number, systemMs: number, realMs: number): void {
    if (this.awaitsTimes) this.recorder.cpu(userMs, systemMs, realMs);
    this.awaitsTimes = false;
  }

  lost(event: LegacyEvent): void {
    if (!event.isConcurrent) this.losses.add(event.line);
  }

  interrupt(): void {
    if (this.announcement && !this.brackets.open) this.lost(this.announcement);
    this.brackets.abandon();
    this.settle();
    this.latest = this.announcement = undefined;
    this.awaitsTimes = this.hasUptime = false;
    for (const part of [this.rotation, this.mixing, this.shenandoah, this.recorder]) part.interrupt();
  }

  facts(): LogFacts {
    const { readings, recorder, header } = this;
    if (this.latest?.heap) this.settle();
    const { collector } = header;
    const hasEvents = this.brackets.open !== undefined || this.losses.any;
    const hidesGrowth = recorder.freesConcurrently || collector === 'CMS' || collector === 'Shenandoah';
    return {
      ...recorder.facts(),
      collector,
      logsPauses: readings.pauses.kind.length > 0 || (header.logsCollections && !hasEvents),
      growthIsAllocation: recorder.knowsYoung || !hidesGrowth,
      missing: {
        pauses: hasEvents ? Losses.NONE_WHOLE : `No pause is logged. ${RECORD_WITH}`,
        memory: 'The log has no collection that gives the size of the heap.',
        arenas:
          collector === 'G1' || collector === 'Shenandoah'
            ? 'Regions are not logged before Java 9.'
            : `The log has no collection that gives its generations. ${RECORD_WITH}`,
        ...(!this.hasClock && { time: `Time is not logged, so pauses are laid end to end. ${RECORD_WITH}` }),
      },
      isMixed: this.mixing.isMixed,
      warnings: [...this.losses.warnings, ...this.mixing.warnings],
    };
  }

  /** Whether the line is a young collection or a row of G1's details, and nothing else. Most are, and need no search. */
  private readUsual(text: string, stamp: LegacyStamp | undefined): boolean {
    if (stamp) return stamp.at === 0 && readYoungLine(text, stamp.eventAt, this.readings.line, this);
    const at = this.latest?.opening === 'GC pause' ? endOfMatch(ROW, text, 0) : -1;
    if (at >= 0) this.whole(text, at);
    return at >= 0;
  }

  /** Whether a line outside the brackets is of use. */
  private aside(text: string): boolean {
    const workers = this.announcement && SHENANDOAH_WORKERS.exec(text);
    if (workers) this.workers = Number(workers[1]);
    return this.header.read(text) || this.rotation.read(text) || this.shenandoah.read(text, NO_CLOCKS);
  }

  private concurrent([text, name, seconds, otherSeconds]: RegExpExecArray, endMs: number): void {
    const isCms = text[1] !== 'G';
    this.header.saw(isCms ? 'CMS' : 'G1');
    if ((seconds ?? otherSeconds) === undefined) return;
    const durationMs = secondsToMs(seconds ?? otherSeconds);
    // CMS follows a phase with times of its own, and the size that its sweep leaves is not the last pause's.
    if (isCms) this.closeDetails();
    this.recorder.concurrent(name, this.recorder.orLatest(endMs) - durationMs, durationMs);
  }

  private detail(event: LegacyEvent, line: string, at: number): RegExpExecArray | null {
    const { readings } = this;
    let match: RegExpExecArray | null;
    if (event.young || line[at + 1] === 'G' || endOfMatch(DETAIL, line, at) < 0) return null;
    if ((match = execAt(G1_PHASE, line, at))) {
      readings.phase(NAMES.at(match[1]), decimal(match[2]));
      if (match[3]) readings.counter(WORKERS, decimal(match[3]));
    } else if ((match = execAt(G1_SIZES, line, at))) {
      const eden = changeAt('Eden', match, 1);
      event.regions = [eden, changeOf('Survivor', sizeAt(match, 9), sizeAt(match, 11))];
      event.heap = changeAt(HEAP, match, 13);
    } else if ((match = execAt(OLD_G1_SIZES, line, at))) event.heap = changeAt(HEAP, match, 1);
    else if ((match = execAt(METADATA, line, at))) {
      event.changed('metadata', match[1], changeAt(seriesOf('metadata', match[1]), match, 2));
    }
    return match;
  }

  /** Nothing more will be said of the latest pause. */
  private closeDetails(): void {
    this.settle();
    this.awaitsTimes = false;
  }

  private settle(): void {
    if (this.latest) this.recorder.sizes(this.latest);
    this.latest = undefined;
  }
}
