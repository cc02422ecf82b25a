/** Runs what is to be compared: each program or trace on every collector and value, each log or saved run once. */
import { UsageError } from '../run/errors';
import type { Entry } from './comparison';
import { type Design, expand, withPlan } from './design';
import { isRecorded } from './inputs';
import { describeLevels, varied } from './model/ratios';
import { Batch, type Outcome, type Supervisor } from './pool';

/** All of their Runs are held at once. */
const MAX_COMPARED = 64;

export type Contender = Omit<Entry, 'run'>;

/** A collector file is run to learn its options, if the inputs' requests are trusted. */
export async function contendersOf(design: Design): Promise<Contender[]> {
  const trusted = design.inputs.every(({ request }) => request.trusted);
  const collectors = await Promise.all(
    design.collectors.map((each) => (each.plan ? each : withPlan(each, { trusted }))),
  );
  const { factors, cases } = expand({ ...design, collectors });
  const contenders: Contender[] = [];
  for (const { label, request } of design.inputs) {
    if (await isRecorded(request.input)) {
      const { input, companions, stream, tickRateMHz } = request;
      contenders.push({ label, request: { input, companions, stream, tickRateMHz } });
      continue;
    }
    for (const each of cases.filter(({ at }) => at.input === label)) {
      contenders.push({ label: describeLevels(each.at, varied(factors)) || label, request: each.request });
    }
  }
  if (contenders.length < 2) {
    throw new UsageError(
      cases.length > 1
        ? 'A log or a saved run cannot be put on another collector. Compare it with other files.'
        : 'There is only one run to compare. Name more collectors, values of an option, or files.',
    );
  }
  if (contenders.length > MAX_COMPARED) {
    throw new UsageError(
      `That makes ${contenders.length} runs; a comparison takes ${MAX_COMPARED}. Use an experiment.`,
    );
  }
  return contenders;
}

/**
 * Gives the entries in the contenders' order, without those that were cancelled, and rejects if none has anything to
 * show. `onUpdate` gets those so far.
 */
export async function runContenders(
  contenders: readonly Contender[],
  supervisor: Supervisor,
  onUpdate?: (entries: Entry[]) => void,
): Promise<Entry[]> {
  const batch = new Batch(supervisor, contenders.length);
  const outcomes: (Outcome | undefined)[] = [];
  const entries = (): Entry[] =>
    contenders.flatMap((contender, index) => {
      const run = outcomes[index]?.run;
      return run ? [{ ...contender, run }] : [];
    });
  await Promise.all(
    contenders.map(async ({ label, request }, index) => {
      outcomes[index] = await batch.run(request, label, { timed: true });
      if (outcomes[index]) onUpdate?.(entries());
    }),
  );
  const refusals = outcomes.map((outcome) => outcome?.refusal);
  if (refusals.every(Boolean) && new Set(refusals.map(String)).size === 1) throw refusals[0];
  return entries();
}
