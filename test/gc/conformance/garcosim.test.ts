/** Every collector against the figures of GarCoSim's own simulator. */
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { execute } from '../../../collector/engine/execute';
import { PLANS } from '../../../collector/gc/plans/registry';
import { hasShared, sharedFile } from '../../support/shared';

describe.skipIf(!hasShared).each(PLANS)('$name', (plan) => {
  it.each(['cycle', 'thousand', 'gen50k'])("gives the figures of GarCoSim's %s.trace", async (trace) => {
    const file = `garcosim/${trace}.trace`;
    const { tool, counted } = JSON.parse(fs.readFileSync(sharedFile('data/traces/expected.json'), 'utf8')).files[file];
    const { errors, totals } = await execute({
      input: sharedFile(`data/traces/${file}`),
      collector: plan.name,
      options: plan.collectsCycles ? {} : { partialTracing: true },
    });
    expect(errors).toEqual([]);
    expect(totals.allocations).toEqual({ count: tool.objectsAllocated, bytes: counted.bytesAllocated });
    expect(totals.live).toEqual({ objects: tool.liveObjects, bytes: tool.liveBytes });
  });
});
