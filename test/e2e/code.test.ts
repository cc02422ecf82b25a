/** Whatever runs the user's code, in a trusted workspace. */
import collectors from './suites/collectors';
import java from './suites/java';
import lab from './suites/lab';
import node from './suites/node';
import programs from './suites/programs';
import { inOneWindow } from './suites/suite';

// The language server has no part in these tests, and would take one of two cores.
const settings = { 'javascript.validate.enable': false, 'typescript.validate.enable': false };

await inOneWindow({ settings }, { node, java, programs, lab, collectors });
