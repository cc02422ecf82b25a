/** Every collector against the figures of GarCoSim's own simulator. */
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { execute } from '../../collector/engine/execute';
import { KB } from '../../collector/heap/units';
import { PLANS } from '../../collector/plans/registry';
import { hasShared, sharedFile } from '../support/shared';

describe.skipIf(!hasShared).each(PLANS)('$name on GarCoSim', (plan) => {
  it.each([
    { trace: 'cycle', heap: 'default' },
    { trace: 'thousand', heap: 'default' },
    { trace: 'gen50k', heap: 'default' },
    { trace: 'gen50k', heap: 'small', heapBytes: 128 * KB },
  ])('gives the figures of $trace on its $heap heap', async ({ trace, heapBytes }) => {
    const file = `garcosim/${trace}.trace`;
    const { files } = JSON.parse(fs.readFileSync(sharedFile('data/traces/expected.json'), 'utf8'));
    const { tool, counted } = files[file];
    const { errors, totals } = await execute({
      input: sharedFile(`data/traces/${file}`),
      collector: plan.name,
      options: plan.collectsCycles ? {} : { partialTracing: true },
      heapBytes,
    });
    expect(errors).toEqual([]);
    expect(totals.allocations).toEqual({ count: tool.objectsAllocated, bytes: counted.bytesAllocated });
    expect(totals.live).toEqual({ objects: tool.liveObjects, bytes: tool.liveBytes });
  });
});
