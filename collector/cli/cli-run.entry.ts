/** `gclens run` and `gclens analyze` alone, which start sooner without the other commands. */
import { programOf } from './program';
import { addRunCommands } from './run';

export const main = programOf([addRunCommands]);
