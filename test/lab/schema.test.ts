import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { packageFile } from '../../collector/package-file';
import { experimentSchema } from './schema';

test('the shipped schema is in step with the collectors (to update it: npx vitest run test/lab/schema -u)', async () => {
  const filepath = packageFile('samples/experiments/experiment.schema.json');
  const text = await format(JSON.stringify(experimentSchema()), { ...(await resolveConfig(filepath)), filepath });
  await expect(text).toMatchFileSnapshot(filepath);
});
