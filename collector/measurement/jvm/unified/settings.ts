/** What a log says of the JVM that wrote it: mostly in its header, in the words of any version. */
import { MB } from '../../../run/units';
import { SIZE, sizeAt } from '../figures';
import type { LogRecorder } from '../log-recorder';

const COLLECTORS = new Map([
  ['G1', 'G1'],
  ['Parallel', 'Parallel'],
  ['Serial', 'Serial'],
  ['Concurrent Mark Sweep', 'CMS'],
  ['Shenandoah', 'Shenandoah'],
  ['The Z Garbage Collector', 'ZGC'],
  ['Epsilon', 'Epsilon'],
]);
export const HEADER = String.raw`Using (${[...COLLECTORS.keys()].join('|')})\s*$`;
const SETTING = new RegExp(
  String.raw`^(?:${HEADER}|Version: (\d[^ ]*)|CPUs: \d+ total, (\d{1,5}) available|Heap [Rr]egion [Ss]ize: ${SIZE}|` +
    String.raw`(?:Heap )?Max Capacity: ${SIZE}|Heap address: \w+, size: (\d{1,9}) MB|(Mode: Generational))`,
);
const [COLLECTOR, VERSION, CPUS, REGION_SIZE, MAX_CAPACITY, RESERVED_MB, GENERATIONAL] = [1, 2, 3, 4, 6, 8, 9];

/** Where the header has been rotated away, the names of pauses, causes and spaces still tell. */
const SIGNS: readonly (readonly [RegExp, string])[] = [
  [/G1 |Humongous/, 'G1'],
  [/PSYoungGen|Ergonomics/, 'Parallel'],
  [/ParNew|CMS|^Initial Mark$/, 'CMS'],
  [/DefNew/, 'Serial'],
  [/Init Mark|Degenerated/, 'Shenandoah'],
];

export class Settings {
  /** As the header names it. */
  collector: string | undefined;
  regionBytes: number | undefined;
  private isGenerational = false;

  constructor(private readonly recorder: LogRecorder) {}

  read(message: string): void {
    const match = SETTING.exec(message);
    const { runtime } = this.recorder;
    if (!match) return;
    if (match[COLLECTOR]) this.collector = COLLECTORS.get(match[COLLECTOR]);
    else if (match[VERSION]) runtime.version = match[VERSION];
    else if (match[CPUS]) runtime.cpus = Number(match[CPUS]);
    else if (match[REGION_SIZE]) this.regionBytes = sizeAt(match, REGION_SIZE);
    else if (match[GENERATIONAL]) this.isGenerational = true;
    else runtime.heapLimitBytes = match[MAX_CAPACITY] ? sizeAt(match, MAX_CAPACITY) : Number(match[RESERVED_MB]) * MB;
  }

  collectorName(): string | null {
    const { recorder } = this;
    const name = this.collector ?? SIGNS.find(([sign]) => recorder.hasNamed(sign))?.[1] ?? null;
    const hasGenerations = this.isGenerational || recorder.hasNamed(/Mark \((?:Young|Old|Global)\)/);
    return name === 'Shenandoah' && hasGenerations ? 'Generational Shenandoah' : name;
  }
}
