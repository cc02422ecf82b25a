/** A thread's allocation samples, given stacks and times. The probe's own are left out. */
import path from 'node:path';
import { isOwnScript } from '../../../files/node-launch';
import { Column } from '../../../run/columns/column';
import { interpolate, type Span } from '../../../run/columns/search';
import { NO_STACK } from '../../../run/stacks';
import { AllocationLog, type SiteIndex } from '../../allocation-log';
import { type CallNode, type CallStacks, NODE_LOADER, type SamplingProfile } from '../call-tree';
import type { CallFrame } from '../frames';

export const PROBE_FILE = 'dist/node-probe.js';

/** Anything larger may be an array's elements, which V8 allocates in one piece with the array and at times a memento. */
const MAX_PLAIN_BYTES = 128;
const ARRAY_EXTRA_BYTES = [0, 32, 48];

/** A dependency that is being loaded runs its top level, and calls no deeper than this. A tool that works there does. */
const MAX_LOADING_CALLS = 3;

/** Of samples that have the same weight at the same interval, which objects of one size do. */
type SizeKey = `${number} ${number}`;

/** Some samples: where each lies on the heap's clock, its weight and its stack. */
export type Births = [clockBytes: number, bytes: number, stack: number][];

/** A running total of samples, along the heap's clock. */
class Tally {
  private readonly clockBytes = new Column();
  private readonly totalBytes = new Column();

  constructor() {
    this.clockBytes.push(0);
    this.totalBytes.push(0);
  }

  add(clockBytes: number, bytes: number): void {
    this.clockBytes.push(clockBytes);
    this.totalBytes.push(this.totalBytes.at(this.totalBytes.length - 1) + bytes);
  }

  bytesBy(clockBytes: number): number {
    return interpolate(this.clockBytes.view(), this.totalBytes.view(), clockBytes);
  }
}

const isProbe = ({ callFrame }: CallNode): boolean =>
  path.normalize(callFrame.url).endsWith(path.normalize(PROBE_FILE));

/** V8 weighs a sample by how unlikely an object of its size was to be picked, rounded to a whole number of objects. */
const weightOf = (sizeBytes: number, intervalBytes: number): number =>
  sizeBytes * Math.round(1 / (1 - Math.exp(-sizeBytes / intervalBytes)));

/** The ids of the calls that load a module, or run the top level of one that is not the user's. */
function loadingNodes(head: CallNode, urlOf: (node: CallNode) => string): Set<number | undefined> {
  const ids = new Set<number | undefined>();
  const pending: [node: CallNode, callsBelowLoader: number][] = [[head, Infinity]];
  for (let next; (next = pending.pop());) {
    const [node, above] = next;
    const url = urlOf(node);
    let calls = above;
    if (url.startsWith(NODE_LOADER)) calls = 0;
    else if (isOwnScript(url)) calls = Infinity;
    else if (url !== '' && !url.startsWith('node:')) calls++;
    if (calls <= MAX_LOADING_CALLS) ids.add(node.id);
    for (const child of node.children) pending.push([child, calls]);
  }
  return ids;
}

export class Samples {
  readonly log = new AllocationLog();
  /** Those of loading a module, and all the others. */
  readonly loading = new Tally();
  readonly work = new Tally();
  count = 0;
  bytes = 0;
  private readonly intervalsBytes = new Set<number>();
  private readonly bySize = new Map<SizeKey, { stack: number[]; clockBytes: number[]; bytes: number }>();

  /** Node 20 forgets the URL of a script that has been collected, which `urls` has by its id. */
  constructor(
    private readonly stacks: CallStacks,
    private readonly urls: ReadonlyMap<string | undefined, string>,
  ) {}

  /** `span` is the stretch of the heap's clock that the profile covers, and `timeAt` tells the time by that clock. */
  add(
    { head, samples }: SamplingProfile,
    intervalBytes: number,
    span: Span,
    timeAt: (clockBytes: number) => number,
  ): void {
    const urlOf = ({ callFrame }: CallNode): string => callFrame.url || (this.urls.get(callFrame.scriptId) ?? '');
    const frameOf = (node: CallNode): CallFrame | undefined => {
      const { callFrame, children } = node;
      if (isProbe(node) || (callFrame.url === '' && children.length > 0 && children.every(isProbe))) return undefined;
      return { ...callFrame, url: urlOf(node) };
    };
    const stackOf = new Map(Array.from(this.stacks.of(head, frameOf), ([{ id }, stack]) => [id, stack]));
    const loadingIds = loadingNodes(head, urlOf);
    const scale = (span.to - span.from) / samples.reduce((bytes, { size }) => bytes + size, 0);
    let clockBytes = span.from;
    this.intervalsBytes.add(intervalBytes);
    for (const { size: bytes, nodeId } of samples.toSorted((a, b) => a.ordinal - b.ordinal)) {
      clockBytes += scale * bytes;
      const stack = stackOf.get(nodeId);
      const isLoading = loadingIds.has(nodeId);
      this.loading.add(clockBytes, stack !== undefined && isLoading ? bytes : 0);
      this.work.add(clockBytes, stack !== undefined && !isLoading ? bytes : 0);
      if (stack === undefined) continue;
      this.log.add({ timeMs: timeAt(clockBytes), stack, bytes });
      this.count++;
      this.bytes += bytes;
      if (stack === NO_STACK) continue;
      let alike = this.bySize.get(`${intervalBytes} ${bytes}`);
      if (!alike) this.bySize.set(`${intervalBytes} ${bytes}`, (alike = { stack: [], clockBytes: [], bytes }));
      alike.stack.push(stack);
      alike.clockBytes.push(clockBytes);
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
        bySite.get(site)?.push([alike.clockBytes[row], alike.bytes, stack]);
      });
    }
    return bySite;
  }
}
