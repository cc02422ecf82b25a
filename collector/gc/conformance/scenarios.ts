/** Programs written for one duty each. The short ones come first, so that a common fault shows in its plainest form. */
import { KB, MB } from '../../run/units';
import { dataOffsetFor } from '../heap/layout';
import type { ObjectId, Operation } from './operation';
import type { Trial } from './replayer';

export interface Scenario {
  /** Completes "It ...". */
  readonly title: string;
  readonly trial?: Trial;
  readonly operations: readonly Operation[];
}

const COLLECT: Operation = { kind: 'collect' };
const CHURN: Operation = { kind: 'churn' };
const POP: Operation = { kind: 'pop' };
const PREBUILT = -1;

const allocate = (object: ObjectId, slotCount = 0, sizeBytes = dataOffsetFor(slotCount) + 8): Operation => ({
  kind: 'allocate',
  object,
  sizeBytes,
  slotCount,
});
const store = (object: ObjectId, slot: number, value: ObjectId): Operation => ({ kind: 'store', object, slot, value });
const push = (value: ObjectId): Operation => ({ kind: 'push', value });
const set = (kind: 'setStack' | 'setRoot' | 'addWeak', entry: number, value: ObjectId): Operation => ({
  kind,
  entry,
  value,
});
const write = (object: ObjectId): Operation => ({ kind: 'write', object, index: 1, data: 42 });
const times = (count: number, each: (number: number) => Operation[]): Operation[] =>
  Array.from({ length: count }, (_, index) => each(index + 1)).flat();
const churn = (count: number): Operation[] => times(count, () => [CHURN]);

/** Adds a node to the list in the first entry of the shadow stack. */
const prepend = (node: ObjectId, sizeBytes: number): Operation[] => [
  allocate(node, 1, sizeBytes),
  store(node, 0, node - 1),
  set('setStack', 0, node),
];

export const GRAPH_SCENARIOS: readonly Scenario[] = [
  {
    title: 'keeps what the shadow stack and the root table hold, and frees the rest',
    operations: [
      ...[allocate(1), push(1), allocate(2), allocate(3), write(3), set('setRoot', 0, 3), COLLECT, CHURN],
      ...[POP, set('setRoot', 0, 0), COLLECT],
    ],
  },
  {
    title: 'follows slots, through shared objects and cycles',
    operations: [
      ...[allocate(1, 2), push(1), allocate(2, 2), store(1, 0, 2), COLLECT, allocate(3, 1), store(1, 1, 3)],
      ...[store(2, 1, 3), store(3, 0, 1), COLLECT, CHURN, POP, COLLECT],
    ],
  },
  {
    title: 'keeps what only a prebuilt object holds',
    operations: [
      allocate(PREBUILT, 1),
      allocate(1),
      store(PREBUILT, 0, 1),
      COLLECT,
      CHURN,
      store(PREBUILT, 0, 0),
      COLLECT,
    ],
  },
  {
    title: 'clears weak references to the dead, and updates the others',
    operations: [
      ...[allocate(1), set('addWeak', 0, 1), allocate(2), push(2), set('addWeak', 1, 2), COLLECT],
      ...[allocate(3), set('addWeak', 2, 3), CHURN, POP, COLLECT],
    ],
  },
  {
    title: 'keeps a new object that only an old one refers to',
    operations: [
      ...[allocate(1, 2), push(1), COLLECT, ...churn(2), allocate(2), store(1, 0, 2), ...churn(2)],
      ...[allocate(3), store(1, 1, 3), ...churn(4), COLLECT],
    ],
  },
];

const runningOut = (sizeBytes: number): Scenario => {
  const count = Math.ceil((512 * KB) / sizeBytes) + 1;
  return {
    title: `survives running out of memory on objects of ${sizeBytes / KB} KB`,
    trial: { options: { heapLimit: 512 * KB }, mayBeFullAtBytes: 64 * KB },
    operations: [...times(count, (node) => prepend(node, sizeBytes)), POP, allocate(count + 1, 1, sizeBytes), COLLECT],
  };
};

export const SIZE_SCENARIOS: readonly Scenario[] = [
  {
    title: 'collects unasked, so that garbage of many times the heap limit fits',
    trial: { options: { heapLimit: MB } },
    operations: [...times(600, (object) => [allocate(object, 2, object % 20 === 1 ? 100 * KB : 2 * KB)]), COLLECT],
  },
  {
    title: 'grows to many times its starting size, and takes an object larger than all of it',
    operations: [...times(150, (node) => prepend(node, 2 * KB)), ...prepend(151, MB), COLLECT],
  },
  runningOut(2 * KB),
  runningOut(40 * KB),
];
