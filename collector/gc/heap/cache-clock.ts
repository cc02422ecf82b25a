/**
 * The memory-hierarchy clock of Zhang's thesis: direct-mapped, write-back L1 and L2 in front of simulated memory.
 * It meters the memory's views through proxies, so no collector knows of it and it costs nothing when off.
 */
import { WORD_SHIFT } from './layout';

const L1_CYCLES = 1;
const L2_CYCLES = 10;
const MEMORY_CYCLES = 100;
const NO_LINE = -1;

export interface CacheGeometry {
  readonly l1Words: number;
  readonly l2Words: number;
  readonly lineWords: number;
}

type View = Uint8Array | Int32Array | Float64Array;

class Level {
  readonly lines: Int32Array;
  readonly dirty: Uint8Array;

  constructor(sizeWords: number, lineWords: number) {
    const lineCount = Math.max(1, Math.floor(sizeWords / lineWords));
    this.lines = new Int32Array(lineCount).fill(NO_LINE);
    this.dirty = new Uint8Array(lineCount);
  }
}

export class CacheClock {
  cycles = 0;
  /** False while statistics or the verifier read the heap, which must not disturb the caches. */
  running = true;
  private readonly l1: Level;
  private readonly l2: Level;
  private readonly lineBytes: number;

  constructor({ l1Words, l2Words, lineWords }: CacheGeometry) {
    this.l1 = new Level(l1Words, lineWords);
    this.l2 = new Level(l2Words, lineWords);
    this.lineBytes = lineWords << WORD_SHIFT;
  }

  /** Charges the level that serves the access, and each write-back that it forces at the price of its destination. */
  access(address: number, writes: boolean): void {
    if (!this.running) return;
    const { lines, dirty } = this.l1;
    const line = Math.floor(address / this.lineBytes);
    const set = line % lines.length;
    if (lines[set] === line) {
      this.cycles += L1_CYCLES;
    } else {
      if (dirty[set]) this.accessL2(lines[set], true);
      this.accessL2(line, false);
      lines[set] = line;
      dirty[set] = 0;
    }
    if (writes) dirty[set] = 1;
  }

  private accessL2(line: number, writesBack: boolean): void {
    const { lines, dirty } = this.l2;
    const set = line % lines.length;
    const hits = lines[set] === line;
    if (!hits) {
      if (dirty[set]) this.cycles += MEMORY_CYCLES;
      lines[set] = line;
      dirty[set] = 0;
    }
    // A write-back brings the whole line, so it needs nothing from memory.
    this.cycles += hits || writesBack ? L2_CYCLES : MEMORY_CYCLES;
    if (writesBack) dirty[set] = 1;
  }

  /** The same view, with indexing, `fill` and `copyWithin` charged to this clock. Other methods run unmetered. */
  meter<T extends View>(view: T): T {
    const touch = (index: number, writes: boolean): void => this.access(index * view.BYTES_PER_ELEMENT, writes);
    const bulk: Record<string | symbol, unknown> = {
      fill: (value: number, start: number, end: number): void => {
        for (let index = start; index < end; index++) touch(index, true);
        view.fill(value, start, end);
      },
      copyWithin: (target: number, start: number, end: number): void => {
        for (let index = start; index < end; index++) {
          touch(index, false);
          touch(target + index - start, true);
        }
        view.copyWithin(target, start, end);
      },
    };
    return new Proxy(view, {
      get: (_view, key): unknown => {
        const index = typeof key === 'string' ? Number(key) : NaN;
        if (index >= 0) {
          touch(index, false);
          return view[index];
        }
        if (Object.hasOwn(bulk, key)) return bulk[key];
        const member: unknown = Reflect.get(view, key);
        return typeof member === 'function' ? member.bind(view) : member;
      },
      set: (_view, key, value: number): boolean => {
        touch(Number(key), true);
        view[Number(key)] = value;
        return true;
      },
    });
  }
}
