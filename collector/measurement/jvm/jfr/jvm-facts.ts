/**
 * What a recording says of its JVM and of its own settings. Invariant: no environment variable, system property or
 * argument is kept. Of the command line, only the main class is read, and only to name the process.
 */
import type { Run } from '../../../run/run';
import type { Handlers } from './binary/chunk';

const COLLECTORS: readonly (readonly [RegExp, string])[] = [
  [/^G1/, 'G1'],
  [/^Parallel/, 'Parallel'],
  [/^(ParNew|ConcurrentMarkSweep)/, 'CMS'],
  [/^DefNew/, 'Serial'],
  [/^ZGC M/, 'Generational ZGC'],
  [/^Z/, 'ZGC'],
  [/^Shenandoah/, 'Shenandoah'],
];
const VERSION = /JRE \((\d[\w.+-]*)\)/;
/** A class, perhaps after its module, or the name of an archive, whose absolute path may hold spaces. */
const MAIN = /^(?:(?:[/\\]|\w:).*?[/\\](?=[^/\\ ]+\.jar\b)|\S*[/\\])?([\w$.-]+)(?: |$)/;

export class JvmFacts {
  /** The name of the main class or archive. Empty if there was none, as for `java -version`. */
  main = 'java';
  /** Bytes of events that the recorder had to drop. */
  lostBytes = 0;
  /** What the JVM itself said of running out of memory. */
  exhaustion: { readonly timeMs: number; readonly message: string } | undefined;
  /** Whether the JVM reported on its collector at all. async-profiler does not. */
  knowsCollector = false;
  private readonly collectorNames = new Set<string>();
  private version: string | undefined;
  private heapLimitBytes = NaN;
  private hardwareThreads = NaN;
  private containerCpus = NaN;

  readonly handlers: Handlers = {
    JVMInformation: (event) => {
      this.version = VERSION.exec(event.text('jvmVersion') ?? '')?.[1];
      const command = event.text('javaArguments');
      this.main = command ? (MAIN.exec(command)?.[1] ?? this.main) : '';
    },
    GCConfiguration: (event) => {
      this.knowsCollector = true;
      for (const field of ['youngCollector', 'oldCollector']) this.collectorNames.add(event.text(field) ?? '');
    },
    GCHeapConfiguration: (event) => void (this.heapLimitBytes = event.amount('maxSize')),
    CPUInformation: (event) => void (this.hardwareThreads = event.amount('hwThreads')),
    ContainerConfiguration: (event) => void (this.containerCpus = event.amount('effectiveCpuCount')),
    DataLoss: (event) => void (this.lostBytes += event.amount('amount') || 0),
    MetaspaceOOM: (event) => this.exhausted(event.startMs, 'OutOfMemoryError: Metaspace'),
    DumpReason: (event) => {
      if (event.text('reason') === 'Out of Memory') this.exhausted(event.startMs, 'OutOfMemoryError');
    },
    HeapDump: (event) => {
      if (event.number('onOutOfMemoryError')) this.exhausted(event.startMs, 'OutOfMemoryError');
    },
  };

  get runtime(): Omit<NonNullable<Run['runtime']>, 'name'> {
    const { version, heapLimitBytes } = this;
    const cpus = this.containerCpus || this.hardwareThreads;
    return { ...(version && { version }), ...(heapLimitBytes > 0 && { heapLimitBytes }), ...(cpus > 0 && { cpus }) };
  }

  /** `others` are the names that its collections gave. */
  collector(others: readonly string[]): string | null {
    const names = [...new Set([...this.collectorNames, ...others])];
    return COLLECTORS.find(([pattern]) => names.some((name) => pattern.test(name)))?.[1] ?? null;
  }

  private exhausted(timeMs: number, message: string): void {
    if (!this.exhaustion || timeMs < this.exhaustion.timeMs) this.exhaustion = { timeMs, message };
  }
}
