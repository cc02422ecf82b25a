/** Traces, logs and profiles are data, so all of this runs in Restricted Mode. */
import callers from './suites/callers';
import files from './suites/files';
import logs from './suites/logs';
import panel from './suites/panel';
import { inOneWindow } from './suites/suite';

// With no folder unfolded, the explorer has room for every file that is opened from it.
const settings = { 'workbench.editor.enablePreview': false, 'explorer.autoReveal': false };

await inOneWindow({ restricted: true, settings }, { panel, files, logs, callers });
