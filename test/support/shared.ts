import fs from 'node:fs';
import path from 'node:path';

const SHARED = path.resolve(__dirname, '../../../shared');

/** Tests over data that may not be copied into the project skip themselves when it is absent. */
export const hasShared = fs.existsSync(path.join(SHARED, 'data'));

export const sharedFile = (relative: string) => path.join(SHARED, relative);
