/** A thread's allocation samples, given stacks and times. The probe's own are left out. */
import path from 'node:path';
import { NO_STACK } from '../../../run/stacks';
import { AllocationLog, type SiteIndex } from '../../allocation-log';
import type { CallNode, CallStacks, SamplingProfile } from '../call-tree';
import type { CallFrame } from '../frames';

export const PROBE_FILE = 'dist/node-probe.js';

/** Anything larger may be an array's elements, which V8 allocates in one piece with the array and at times a memento. */
const MAX_PLAIN_BYTES = 128;
const ARRAY_EXTRA_BYTES = [0, 32, 48];

/** Of samples that have the same weight at the same interval, which objects of one size do. */
type SizeKey = `${number} ${number}`;

/** The times and weights of some samples. */
export type Births = [timeMs: number, bytes: number][];

const isProbe = ({ callFrame }: CallNode): boolean =>
  path.normalize(callFrame.url).endsWith(path.normalize(PROBE_FILE));

/** V8 weighs a sample by how unlikely an object of its size was to be picked, rounded to a whole number of objects. */
const weightOf = (sizeBytes: number, intervalBytes: number): number =>
  sizeBytes * Math.round(1 / (1 - Math.exp(-sizeBytes / intervalBytes)));

export class Samples {
  readonly log = new AllocationLog();
  count = 0;
  bytes = 0;
  private readonly intervalsBytes = new Set<number>();
  private readonly bySize = new Map<SizeKey, { stack: number[]; timeMs: number[]; bytes: number }>();

  /** Node 20 forgets the URL of a script that has been collected, which `urls` has by its id. */
  constructor(
    private readonly stacks: CallStacks,
    private readonly urls: ReadonlyMap<string | undefined, string>,
  ) {}

  /** `timeAt` gives the time by which a share of the profile's bytes had been allocated. */
  add({ head, samples }: SamplingProfile, intervalBytes: number, timeAt: (share: number) => number): void {
    const frameOf = (node: CallNode): CallFrame | undefined => {
      const { callFrame, children } = node;
      if (isProbe(node) || (callFrame.url === '' && children.length > 0 && children.every(isProbe))) return undefined;
      return { ...callFrame, url: callFrame.url || (this.urls.get(callFrame.scriptId) ?? '') };
    };
    const stackOf = new Map(Array.from(this.stacks.of(head, frameOf), ([{ id }, stack]) => [id, stack]));
    const totalBytes = samples.reduce((bytes, { size }) => bytes + size, 0);
    let soFarBytes = 0;
    this.intervalsBytes.add(intervalBytes);
    for (const { size: bytes, nodeId } of samples.toSorted((a, b) => a.ordinal - b.ordinal)) {
      const timeMs = timeAt((soFarBytes += bytes) / totalBytes);
      const stack = stackOf.get(nodeId);
      if (stack === undefined) continue;
      this.log.add({ timeMs, stack, bytes });
      this.count++;
      this.bytes += bytes;
      if (stack === NO_STACK) continue;
      let alike = this.bySize.get(`${intervalBytes} ${bytes}`);
      if (!alike) this.bySize.set(`${intervalBytes} ${bytes}`, (alike = { stack: [], timeMs: [], bytes }));
      alike.stack.push(stack);
      alike.timeMs.push(timeMs);
    }
  }

  /** By site, the samples that can have been of objects of these sizes. */
  ofSizes(sizesBytes: Iterable<number>, index: SiteIndex): Map<number, Births> {
    const keys = new Set<SizeKey>();
    for (const size of sizesBytes) {
      for (const extra of size > MAX_PLAIN_BYTES ? ARRAY_EXTRA_BYTES : [0]) {
        for (const each of this.intervalsBytes) keys.add(`${each} ${weightOf(size + extra, each)}`);
      }
    }
    const bySite = new Map<number, Births>();
    for (const key of keys) {
      const alike = this.bySize.get(key);
      alike?.stack.forEach((stack, row) => {
        const site = index.siteOf(stack);
        if (!bySite.has(site)) bySite.set(site, []);
        bySite.get(site)?.push([alike.timeMs[row], alike.bytes]);
      });
    }
    return bySite;
  }
}
