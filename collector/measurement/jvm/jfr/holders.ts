/** The references from a root to a sampled object, in the program's own names. */
import type { Retention, RetentionStep } from '../../../run/sites';
import { type Places, simpleName } from '../places';
import type { Row } from './binary/row';
import { typeIn } from './stacks';

/** The JVM keeps a hundred links at each end of a chain. */
const MAX_LINKS = 256;
/** Stands for the middle of a longer chain. */
const SKIPPED = '…';
const STATIC_HOLDER = /^Class Name: (.+)/;
const LOCAL_ROOT = 'stack variable';

export type Holder = Pick<Retention, 'root' | 'path'>;

/** Folds the links of a list, or the levels of a tree, into one. */
function folded(steps: readonly RetentionStep[]): RetentionStep[] {
  const path: RetentionStep[] = [];
  for (const step of steps) {
    const last = path.at(-1);
    if (last && last.type === step.type && (last.name === step.name || step.name === SKIPPED)) {
      path[path.length - 1] = { ...last, repeats: (last.repeats ?? 1) + (step.repeats ?? 1) };
    } else path.push(step);
  }
  return path;
}

/** A path ends at a static field: the class loader that holds its class explains nothing. */
export function holderOf(survivor: Row | null, gcRoot: Row | null, places: Places): Holder {
  const steps: RetentionStep[] = [];
  let root = gcRoot?.text('type')?.toLowerCase().replace(/^<.*/, '') || null;
  for (let object = survivor; object && steps.length < MAX_LINKS;) {
    const type = typeIn(object, 'type');
    const reference = object.entry('referrer');
    const holder = reference?.entry('object');
    if (!reference || !holder) {
      // The JVM does not know the variable's name.
      if (root === LOCAL_ROOT && type) steps.push({ name: `a local ${simpleName(type)}`, type });
      break;
    }
    const field = reference.entry('field')?.text('name');
    const staticIn = field && STATIC_HOLDER.exec(holder.text('description') ?? '')?.[1];
    const owner = staticIn || (typeIn(holder, 'type') ?? '');
    const source = field ? places.field(owner.replaceAll('.', '/'), field) : undefined;
    const skipped = reference.amount('skip');
    steps.push({
      name: staticIn
        ? `${simpleName(staticIn)}.${field}`
        : (field ?? (skipped > 0 ? SKIPPED : owner.endsWith(']') ? '[]' : '(internal)')),
      ...(type && { type }),
      ...(skipped > 0 && { repeats: skipped + 1 }),
      ...(source && { source }),
    });
    if (staticIn) root = 'static field';
    object = staticIn ? null : holder;
  }
  return { root, path: folded(steps.reverse()) };
}
