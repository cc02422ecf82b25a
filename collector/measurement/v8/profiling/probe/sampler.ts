/** V8's sampling heap profiler, through an inspector session on this thread: it opens no port, and answers at once. */
import type { Debugger, InspectorNotification, Session } from 'node:inspector';
import { isOwnScript } from '../../../../files/node-launch';
import type { CallNode, SamplingProfile } from '../../call-tree';
import type { Entry } from '../protocol';

export class Sampler {
  private intervalBytes = 0;
  /** The user's scripts that have been sampled, by id, and whether each has been described. */
  private readonly ownScripts = new Map<string | undefined, boolean>();

  constructor(
    private readonly session: Session,
    private readonly write: (entry: Entry) => void,
  ) {}

  /** An isolate has one sampler, which keeps either the survivors or everything. A snapshot will show the survivors. */
  start(intervalBytes: number): void {
    this.intervalBytes = intervalBytes;
    this.session.post('HeapProfiler.startSampling', {
      samplingInterval: intervalBytes,
      includeObjectsCollectedByMajorGC: true,
      includeObjectsCollectedByMinorGC: true,
    });
  }

  /** Forces a full collection. Gives the nodes of the tree of calls for each sample. */
  stop(): number {
    let profile = undefined as SamplingProfile | undefined;
    this.session.post(
      'HeapProfiler.stopSampling',
      (_, result) => (profile = result?.profile as unknown as typeof profile),
    );
    if (!profile) return 0;
    this.write({ kind: 'samples', intervalBytes: this.intervalBytes, profile });
    let nodes = 0;
    for (const pending: CallNode[] = [profile.head]; pending.length > 0; nodes++) {
      const [{ callFrame, children }] = pending.splice(-1);
      const { scriptId, url } = callFrame;
      if (!this.ownScripts.has(scriptId) && url !== __filename && isOwnScript(url))
        this.ownScripts.set(scriptId, false);
      for (const child of children) pending.push(child);
    }
    return nodes / Math.max(1, profile.samples.length);
  }

  get hasSeenOwnCode(): boolean {
    return this.ownScripts.size > 0;
  }

  /** Only the debugger knows the source map of what a loader has compiled. It is on for no longer than this. */
  describeScripts(): void {
    const ids = new Set(Array.from(this.ownScripts).flatMap(([id, isDescribed]) => (isDescribed ? [] : id)));
    if (ids.size === 0) return;
    for (const id of ids) this.ownScripts.set(id, true);
    const describe = ({ params }: InspectorNotification<Debugger.ScriptParsedEventDataType>): void => {
      const { scriptId: id, url, sourceMapURL } = params;
      if (ids.has(id)) this.write({ kind: 'script', id, url, mapAddress: sourceMapURL || undefined });
    };
    this.session.on('Debugger.scriptParsed', describe);
    this.session.post('Debugger.enable');
    this.session.post('Debugger.disable');
    this.session.off('Debugger.scriptParsed', describe);
  }
}
