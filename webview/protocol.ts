/**
 * Every message between a run's panel and the extension. The panel says that it is ready, is told the state, and then
 * pulls the windows that it shows. Every request gets exactly one response, also when its handler throws.
 */
import type { Query } from '../collector/analysis/queries/answer';
import type { RemedyOutcome } from '../collector/analysis/remedy';
import type { PlanInfo } from '../collector/gc/heap/plan';
import type { HeapPoint, Inspection } from '../collector/run/inspection';
import type { OptionValues } from '../collector/run/options';
import type { Progress } from '../collector/run/request';
import type { Problem } from '../collector/run/run';
import type { SourceFrame } from '../collector/run/stacks';

export interface TriedRemedy extends Pick<RemedyOutcome, 'helped' | 'text'> {
  /** The remedy's own. */
  readonly label: string;
}

export interface PanelState {
  readonly title: string;
  /** Grows each time the host's Run changes, partial ones included; 0 while there is none. */
  readonly revision: number;
  /** Grows each time another run starts, after which selections mean nothing. */
  readonly generation: number;
  /** Present while a run is going or a log is being followed. */
  readonly progress?: Progress;
  readonly following: boolean;
  /** A failure that left no Run, or left the one before in place. */
  readonly error?: Problem;
  readonly collectors: readonly PlanInfo[];
  /** Why the input cannot be run again, which rules out other collectors and the exact heap. Absent if it can. */
  readonly cannotRerun?: string;
  /** How the remedy that gave this run turned out. */
  readonly remedy?: TriedRemedy;
  /** In an exported report, which has no editor to act for it. */
  readonly standalone?: true;
  /** In an "Inspect Arena" panel, the address of the one arena that it shows. */
  readonly onlyArena?: number;
}

export type PanelRequest =
  /** Answered by `answerQuery` on the host's Run. */
  | { readonly type: 'query'; readonly query: Query }
  /** Answered with an `InspectionResult`. */
  | { readonly type: 'inspect'; readonly point: HeapPoint; readonly inspection: Inspection };

/** What is given replaces that field of the Run's request. */
export interface RerunChanges {
  readonly collector?: string;
  readonly options?: OptionValues;
  readonly args?: OptionValues;
  /** 0 takes the starting size away. */
  readonly heapBytes?: number;
  readonly verify?: boolean;
  readonly stream?: string;
  readonly follow?: boolean;
}

export type FromPanel =
  | { readonly type: 'ready' }
  | { readonly type: 'request'; readonly id: number; readonly request: PanelRequest }
  /** Opens a site or a frame of the Run beside the panel. */
  | { readonly type: 'openSource'; readonly source: SourceFrame; readonly preserveFocus?: boolean }
  /** Opens one of the Run's `errors`, or with no index the state's `error`. */
  | { readonly type: 'openError'; readonly index?: number }
  /** In the request's input, or in the companion of this index. */
  | { readonly type: 'openLogLine'; readonly line: number; readonly companion?: number }
  | { readonly type: 'rerun'; readonly changes: RerunChanges }
  /** Runs again with the remedy of the finding at this index. */
  | { readonly type: 'tryRemedy'; readonly finding: number }
  | { readonly type: 'cancel' }
  | { readonly type: 'inspectArena'; readonly address: number }
  | { readonly type: 'command'; readonly command: 'save' | 'export' | 'compare' | 'tune' }
  | { readonly type: 'saveImage'; readonly name: string; readonly png: Uint8Array };

/** What the editor may ask a panel to show: a site, from a hover in the source, or the word view at some point. */
export type RevealTarget = { readonly site: number } | { readonly wordsAt: HeapPoint };

export type ToPanel =
  | { readonly type: 'state'; readonly state: PanelState }
  | { readonly type: 'response'; readonly id: number; readonly result: unknown }
  | { readonly type: 'response'; readonly id: number; readonly error: string }
  | { readonly type: 'reveal'; readonly target: RevealTarget };
