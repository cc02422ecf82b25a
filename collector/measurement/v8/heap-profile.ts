/** The `.heapprofile` of `node --heap-prof`, DevTools and VS Code: sampled bytes by call stack. */
import * as v from 'valibot';
import type { InputFile } from '../../files/format';
import { sum } from '../../run/columns/sum';
import { InputError } from '../../run/errors';
import { StackBuilder } from '../../run/stack-builder';
import { formatBytes, MB } from '../../run/units';
import { AllocationLog, SiteIndex } from '../allocation-log';
import type { ProfileFormat } from '../runtime';
import { type CallNode, CallStacks } from './call-tree';
import { Frames, NAMES_FUNCTIONS } from './frames';
import { jsonBytes } from './json-bytes';
import { stillRun } from './still-run';

/** The file is parsed whole. */
const MAX_PROFILE_BYTES = 500 * MB;

const Position = v.pipe(v.number(), v.safeInteger());
const Node = v.object({
  callFrame: v.object({ functionName: v.string(), url: v.string(), lineNumber: Position, columnNumber: Position }),
  selfSize: v.pipe(v.number(), v.minValue(0), v.maxValue(Number.MAX_SAFE_INTEGER)),
  children: v.array(v.unknown()),
});

const NOTES = [
  NAMES_FUNCTIONS,
  'Bytes are estimated from samples. They are those still alive when the profile was taken, unless it was asked to ' +
    'include collected objects, which the file does not say. The bytes of Buffers are not sampled.',
];

const unreadable = (cause: string, file: string, line?: number): InputError =>
  new InputError(`The heap profile cannot be read: ${cause}.`, { file, line });

async function readTree(input: InputFile): Promise<unknown> {
  const decoder = new TextDecoder();
  let text = '';
  for await (const chunk of jsonBytes(input)) {
    text += decoder.decode(chunk, { stream: true });
    if (text.length > MAX_PROFILE_BYTES) {
      throw unreadable(`it is larger than the limit of ${formatBytes(MAX_PROFILE_BYTES)}`, input.path);
    }
  }
  try {
    return (JSON.parse(text) as { head?: unknown }).head;
  } catch (error) {
    const at = Number(/position (\d+)/.exec((error as Error).message)?.[1] ?? text.length);
    const cause = at >= text.trimEnd().length ? 'it is cut short, or is not valid JSON' : 'it is not valid JSON';
    throw unreadable(cause, input.path, text.slice(0, at).split('\n').length);
  }
}

export const HEAP_PROFILE: ProfileFormat = {
  name: 'heapprofile',
  title: 'V8 .heapprofile',
  kind: 'profile',
  detect: ({ headText }) => /^\s*\{\s*"(?:head|samples)"\s*:/.test(headText) && /"(?:selfSize|ordinal)"/.test(headText),

  async read(input, request) {
    const checked = (node: unknown): CallNode => {
      if (v.is(Node, node)) return node as CallNode;
      throw unreadable('a node of its tree lacks a call frame, a size or its children', input.path);
    };
    const stacks = new CallStacks(new StackBuilder(), new Frames(request.workspaceRoots));
    const log = new AllocationLog();
    for (const [{ selfSize }, stack] of stacks.of(checked(await readTree(input)), (node) => checked(node).callFrame)) {
      if (selfSize > 0) log.add({ timeMs: 0, stack, bytes: selfSize });
    }
    const parts = log.parts(new SiteIndex(stacks.builder.table()));
    const run = stillRun(input, request, this.name, NOTES);
    return {
      ...run,
      ...parts,
      basis: { allocations: 'sampled' },
      missing: { ...run.missing, retention: 'A profile does not say what keeps objects. A .heapsnapshot does.' },
      totals: { ...run.totals, allocations: { count: null, bytes: sum(parts.allocations.bytes) } },
    };
  },
};
