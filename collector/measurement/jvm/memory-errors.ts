/** A JVM's own word that something ran out, where its output shares the log, and the line of the program that met it. */
import path from 'node:path';
import { isBeyondHeap, type OutOfMemory } from '../../run/run';
import type { SourceFrame } from '../../run/stacks';
import type { Readings } from '../readings';
import { DIRECT_BUFFERS } from './jfr/direct-buffers';
import { isLibrary } from './places';

const ERROR = /(?:java\.lang\.OutOfMemory|io\.netty\.[\w.]{1,80}\.OutOfDirectMemory)Error.{0,200}/;
/** The JVM's report as it aborts, before any stack. */
const ABORT = /^# (Native memory allocation \(\w+\) failed.{0,200})/;

type Lack = Pick<OutOfMemory, 'space' | 'limit'>;

/** The heap's and the classes' errors end with the match. The rest of the others says how much was wanted. */
const OF_HEAP =
  /^java\.lang\.OutOfMemoryError(?:: (?:Java heap space|GC overhead limit exceeded|Metaspace|PermGen space|Compressed class space)|(?= thrown|$))/;
const OTHERS: readonly (readonly [RegExp, Lack])[] = [
  [/direct (buffer )?memory/i, { space: DIRECT_BUFFERS }],
  [/native thread|Failed to create a thread/, { limit: 'threads' }],
  [
    /exceeds (VM|implementation) limit|array (length|size).* too large|String size is|String length/i,
    { limit: 'length' },
  ],
  [/^Native memory|: (Map failed|Unable to allocate|native memory)/, { limit: 'native' }],
];

/** A loader and a module may come before the class, and a logger may add the archive. */
const FRAME = /^\s*at (?:[^\s(]*\/)?([\w$.]+)\.([\w$<>-]+)\((?:([^():/\\]+):(\d+))?/;
const ANY_FRAME = /^\s*at \S/;

function ownFrameIn(text: string): SourceFrame | undefined {
  const [, name, method, file, line] = FRAME.exec(text) ?? [];
  const className = name?.replaceAll('.', '/');
  if (!line || isLibrary(className)) return undefined;
  const { dir, base } = path.posix.parse(className);
  return { file: path.posix.join(dir, file), line: Number(line), function: `${base}.${method}` };
}

export class MemoryErrors {
  /** The first, since what follows is mostly its consequence. One of the heap goes before any other. */
  kept: OutOfMemory | undefined = undefined;
  /** The lines now coming are an error's stack, and that of the kept one until its own frame is found. */
  private isInStack = false;
  private awaitsFrame = false;

  constructor(private readonly readings: Readings) {}

  add(message: string, lack: Lack = {}): void {
    this.awaitsFrame = !this.kept || (!isBeyondHeap(lack) && isBeyondHeap(this.kept));
    if (this.awaitsFrame) this.kept = { ...this.readings.errorHere(message), ...lack };
  }

  /** Takes each line that is no part of the log. Gives whether it belongs to an error. */
  read(text: string): boolean {
    const error = ERROR.exec(text)?.[0] ?? ABORT.exec(text)?.[1];
    this.isInStack = error === undefined ? this.isInStack && ANY_FRAME.test(text) : this.readError(error);
    const source = this.isInStack && this.awaitsFrame && ownFrameIn(text);
    if (source && this.kept) {
      this.kept = { ...this.kept, source };
      this.awaitsFrame = false;
    }
    return this.isInStack;
  }

  private readError(error: string): boolean {
    const ofHeap = OF_HEAP.exec(error)?.[0];
    const lack = ofHeap ? {} : OTHERS.find(([pattern]) => pattern.test(error))?.[1];
    if (lack) this.add(ofHeap ?? error, lack);
    return lack !== undefined;
  }
}
