import { AllocationLog, SiteIndex } from '../../../collector/measurement/allocation-log';
import type { Run } from '../../../collector/run/run';
import { StackBuilder } from '../../../collector/run/stack-builder';
import { syntheticRun } from './synthetic';

/** `stack` is outermost first, as in `main:3 lib.put`. A name that starts with `lib` is a library's. */
export type Sample = readonly [stack: string, bytes: number, liveBytes?: number];

/** A sampled Run in which sample `i` is taken at `i + 1` milliseconds. */
export function runOfStacks(samples: Iterable<Sample>, folder = '/app'): Run {
  const [builder, log] = [new StackBuilder(), new AllocationLog()];
  let timeMs = 0;
  for (const [stack, bytes, liveBytes = 0] of samples) {
    const frames = (stack.match(/\S+/g) ?? []).map((text) => {
      const [name, line = 1] = text.split(':');
      const origin = name.startsWith('lib') ? 'library' : 'workspace';
      return builder.frame({ file: `${folder}/${origin}.c`, line: Number(line), function: name, origin });
    });
    log.add({ timeMs: ++timeMs, stack: builder.stack(frames.reverse()), bytes, liveBytes });
  }
  const { run } = syntheticRun({ pauses: 10, arenas: 2, snapshots: 2, samples: 20 });
  return { ...run, ...log.parts(new SiteIndex(builder.table())), basis: { allocations: 'sampled' } };
}
