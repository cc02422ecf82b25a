/** Ctrl-C and SIGTERM ask a job to stop, so that it can give what it has and leave no half-written file. */

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** Under npm or `timeout` one signal arrives twice. One that comes later than this ends the process at once. */
const ECHO_MS = 1000;

export async function interruptibly<Result>(job: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const release = (): void => SIGNALS.forEach((name) => process.off(name, interrupt));
  const interrupt = (): void => {
    controller.abort();
    setTimeout(release, ECHO_MS).unref();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await job(controller.signal);
  } finally {
    if (!controller.signal.aborted) release();
  }
}
