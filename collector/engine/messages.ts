/** What passes between the engine's worker and the thread that started it. */
import type { MessagePort } from 'node:worker_threads';
import type { Failure } from '../run/failures';
import type { HeapPoint, Inspection, InspectionResult } from '../run/inspection';
import type { Progress, RunRequest } from '../run/request';
import type { Run } from '../run/run';
import type { Conformance, Description } from './collector-answers';

export interface RunJob {
  readonly type: 'run';
  readonly request: RunRequest;
  readonly wantsPartials: boolean;
}

/** A re-run that stands still, blocked, between questions. */
export interface StepJob {
  readonly type: 'step';
  readonly request: RunRequest;
  readonly fingerprint: string | undefined;
  readonly collectorFingerprint?: string;
  /** Stopping after an allocation needs a slower heap than stopping after a pause. */
  readonly byAllocation: boolean;
  /** Carries each `Question`. */
  readonly port: MessagePort;
  /** One shared counter, raised and notified after each question is posted. */
  readonly doorbell: Int32Array;
}

/** A question about the request's collector, whose file is given as the input too. */
export interface CollectorJob {
  readonly type: 'describe' | 'conform';
  readonly request: RunRequest;
}

export type Job = RunJob | StepJob | CollectorJob;

export interface Question {
  readonly point: HeapPoint;
  readonly inspection: Inspection;
}

export type WorkerMessage =
  | { readonly type: 'progress'; readonly progress: Progress }
  | { readonly type: 'output'; readonly text: string }
  | { readonly type: 'partial'; readonly run: Run }
  | { readonly type: 'done'; readonly run: Run }
  | { readonly type: 'answer'; readonly result: InspectionResult; readonly clockBytes: number }
  /** The re-run is already past the point asked for. */
  | { readonly type: 'passed' }
  | { readonly type: 'describe'; readonly description: Description }
  | { readonly type: 'conform'; readonly conformance: Conformance }
  | { readonly type: 'failed'; readonly failure: Failure };
