/** Reads a thread's journal. */
import fs from 'node:fs';
import readline from 'node:readline';
import { StackBuilder } from '../../../run/stack-builder';
import { CallStacks } from '../call-tree';
import { fileOf, Frames } from '../frames';
import type { Entry, Start, Timing } from './protocol';
import { Samples } from './samples';
import { type Look, Timeline } from './timeline';

export interface Journal {
  readonly start: Start;
  readonly timeline: Timeline;
  readonly samples: Samples;
  readonly stacks: CallStacks;
  readonly frames: Frames;
  /** When the sampler was last read. */
  readonly sampledMs: number;
  /** Its `looks` end with the full collection that came just before it. */
  readonly snapshot?: { readonly cpuMs: number; readonly looks: readonly Look[] };
  readonly end?: Entry & { readonly kind: 'end' };
}

/** Only the last line can be cut short. */
async function* entriesOf(file: string, kinds: RegExp): AsyncGenerator<Entry> {
  for await (const line of readline.createInterface({ input: fs.createReadStream(file) })) {
    let entry: Entry | undefined;
    try {
      if (kinds.test(line.slice(0, 20))) entry = JSON.parse(line) as Entry;
    } catch {
      return;
    }
    if (entry) yield entry;
  }
}

/** Nothing if the thread was killed as it started. */
export async function readJournal(file: string, workspaceRoots?: readonly string[]): Promise<Journal | undefined> {
  // These are written after the entries that they explain.
  const timings: Timing[] = [];
  const urls = new Map<string, string>();
  const mapAddresses = new Map<string, string>();
  for await (const entry of entriesOf(file, /timings|script/)) {
    if (entry.kind === 'timings') for (const timing of entry.timings) timings.push(timing);
    if (entry.kind !== 'script') continue;
    urls.set(entry.id, entry.url);
    if (entry.mapAddress) mapAddresses.set(fileOf(entry.url) ?? '', entry.mapAddress);
  }

  const frames = new Frames(workspaceRoots, mapAddresses);
  const stacks = new CallStacks(new StackBuilder(), frames);
  const [timeline, samples] = [new Timeline(timings), new Samples(stacks, urls)];
  let start: Start | undefined;
  let snapshot: Journal['snapshot'];
  let end: Journal['end'];
  let [sampledMs, sampledBytes] = [0, 0];
  for await (const entry of entriesOf(file, /start|tick|samples|snapshot|end/)) {
    if (entry.kind === 'start') start = entry;
    else if (entry.kind === 'tick') timeline.add(entry);
    else if (entry.kind === 'snapshot') snapshot = { cpuMs: entry.cpuMs, looks: timeline.looksUntilLastFull() };
    else if (entry.kind === 'end') end = entry;
    else if (entry.kind === 'samples') {
      const { clockBytes } = timeline.readings;
      const span = { from: sampledBytes, to: clockBytes };
      samples.add(entry.profile, entry.intervalBytes, span, (bytes) => timeline.timeAt(bytes));
      [sampledMs, sampledBytes] = [timeline.last?.timeMs ?? 0, clockBytes];
    }
  }
  // What an earlier snapshot showed has been freed since.
  if (end?.skipped === 'small') snapshot = undefined;
  return start && timeline.last && { start, timeline, samples, stacks, frames, sampledMs, snapshot, end };
}
