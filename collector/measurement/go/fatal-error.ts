/** Go's last words when memory or threads run out, and the line of the program that was running. */
import type { OutOfMemory } from '../../run/run';
import type { Readings } from '../readings';
import { isLibrary, packageOf } from './stacks';

const NO_MEMORY = /^(?:fatal error: (?:runtime: )?|runtime: )((?:out of memory|cannot allocate memory).{0,200})/;
const NO_THREAD =
  /^runtime(?:\/cgo)?: ((?:program exceeds \d+-thread limit|failed to create new OS thread|pthread_create failed).{0,200})/;
const REQUEST = /cannot allocate (\d+)-byte block/;
const GOROUTINE = /^goroutine \d+ [^[]*\[(running)?/;
/** A frame is two lines: the call, and under it the place. */
const PLACE = /^\s+(\S.{0,1000}\.go):(\d+)(?: |$)/;

export class FatalError {
  kept: OutOfMemory | undefined = undefined;
  /** The goroutine that failed comes first, unless the runtime failed on its own. */
  private dump: 'awaited' | 'running' | 'over' = 'over';
  private call = '';

  constructor(private readonly readings: Readings) {}

  /** Takes each line that is no cycle's. Gives whether it tells of such an error. */
  read(text: string): boolean {
    const noThread = NO_THREAD.exec(text)?.[1];
    const message = noThread ?? NO_MEMORY.exec(text)?.[1];
    if (message === undefined) {
      if (this.kept && this.dump !== 'over') this.readDump(this.kept, text);
      return false;
    }
    if (this.kept) return true;
    const request = REQUEST.exec(message)?.[1];
    this.kept = {
      ...this.readings.errorHere(message),
      ...(noThread && { limit: 'threads' }),
      ...(request && { requestBytes: Number(request) }),
    };
    // The scheduler starts threads, and no line of the program does.
    if (!noThread) this.dump = 'awaited';
    return true;
  }

  private readDump(kept: OutOfMemory, text: string): void {
    const goroutine = GOROUTINE.exec(text);
    if (goroutine) this.dump = this.dump === 'awaited' && goroutine[1] ? 'running' : 'over';
    else if (text.startsWith('created by ')) this.dump = 'over';
    const [, file, line] = (this.dump === 'running' && PLACE.exec(text)) || [];
    const name = this.call.slice(0, this.call.lastIndexOf('('));
    this.call = text;
    if (!file || isLibrary(file, packageOf(name))) return;
    this.kept = { ...kept, source: { file, line: Number(line), function: name } };
    this.dump = 'over';
  }
}
