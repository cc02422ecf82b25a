/** The `gclens` command. */
import { addCollectorsCommand } from './collectors';
import { addCheckCommand } from './lab/check';
import { addCompareCommand } from './lab/compare';
import { addExperimentCommand } from './lab/experiment';
import { addExportCommand } from './lab/export';
import { addTuneCommand } from './lab/tune';
import { addProfileCommand } from './profile';
import { programOf } from './program';
import { addRecordCommand } from './record';
import { addRunCommands } from './run';

export const main = programOf([
  addRunCommands,
  addProfileCommand,
  addRecordCommand,
  addCompareCommand,
  addExperimentCommand,
  addTuneCommand,
  addCheckCommand,
  addExportCommand,
  addCollectorsCommand,
]);
