/**
 * The JVM reports its survivors, and what holds them, only when a recording stops. At exit that is too late for what `main`
 * held, and after an OutOfMemoryError it may not happen at all. So brief recordings are scheduled beside the main one,
 * which gets their reports too. Each comes about 1.6 times as late as the last, so that there are few, and yet the last
 * has seen most of the run.
 */
import fs from 'node:fs';
import path from 'node:path';
import { REPORT_SETTINGS } from './settings';

const LATEST_SECONDS = 4 * 3600;

/** They go before the main recording's, so that setting them up is not recorded as the program's work. */
export function earlyReportOptions(scratch: string): string[] {
  const settings = path.join(scratch, 'report.jfc');
  fs.writeFileSync(settings, REPORT_SETTINGS);
  // Each writes over the last, and is never read.
  const common = `-XX:StartFlightRecording=settings=${settings},filename=${path.join(scratch, 'report.jfr')},duration=1s`;
  const options = [common];
  for (let [seconds, next] = [2, 3]; seconds <= LATEST_SECONDS; [seconds, next] = [next, seconds + next]) {
    options.unshift(`${common},delay=${seconds - 1}s`);
  }
  return options;
}
