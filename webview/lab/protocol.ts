/** Every message between the page of a comparison, an experiment or a tuning, and the extension. */
import type { LabResult } from '../../collector/lab/model/results';
import type { Progress } from '../../collector/run/request';
import type { Problem } from '../../collector/run/run';

export interface LabState {
  readonly title: string;
  /** What there is so far. */
  readonly result?: LabResult;
  /** Present while runs are going. */
  readonly progress?: Progress;
  readonly cancelled?: boolean;
  readonly error?: Problem;
}

export type FromLab =
  | { readonly type: 'ready' | 'cancel' | 'runAgain' | 'export' }
  /** `index` is that of a run, a point or a trial of the result. */
  | { readonly type: 'openRun' | 'copyFlags'; readonly index: number }
  | { readonly type: 'openSource'; readonly file: string; readonly line?: number }
  | { readonly type: 'saveImage'; readonly name: string; readonly png: Uint8Array };

export interface ToLab {
  readonly state: LabState;
  /** For the page to keep, and the extension to get back after a reload of the window. */
  readonly job: unknown;
}
