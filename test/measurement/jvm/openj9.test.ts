import { expect, it } from 'vitest';
import { counter, megabytes, readLines, rounded, tracks } from '../logs/read';
import { causes, FORMS, traits } from './forms';

const MB = 2 ** 20;
const SCAVENGE = FORMS.openj9['a scavenge'].lines;
const later = (minute: string, intervalMs: number) =>
  SCAVENGE.map((line) => line.replace('T10:00', `T10:${minute}`).replace('1000.000', `${intervalMs}.000`));

it('gives the JVM, the cause, CPU times, and the wait for exclusive access', async () => {
  const run = await readLines([
    '<?xml version="1.0" ?>',
    '<verbosegc xmlns="http://www.ibm.com/j9/verbosegc" version="abc123_CMPRSS">',
    '<initialized id="1" timestamp="2020-05-01T10:00:00.000">',
    '  <attribute name="gcPolicy" value="-Xgcpolicy:optthruput" />',
    '  <attribute name="maxHeapSize" value="0x1400000" />',
    '  <attribute name="numCPUs" value="4" />',
    '</initialized>',
    ...SCAVENGE.map((line) =>
      line.replaceAll('scavenge', 'global').replace('<af-start', '<sys-start reason="explicit"'),
    ),
  ]);
  expect(run.runtime).toEqual({ name: 'jvm', version: 'abc123_CMPRSS', heapLimitBytes: 20 * MB, cpus: 4 });
  expect([run.collector?.name, causes(run), traits(run)]).toEqual([
    'OpenJ9 optthruput',
    ['System.gc()'],
    ['full explicit'],
  ]);
  expect([run.startedAtMs, rounded(run.pauses?.startMs)]).toEqual([Date.parse('2020-05-01T10:00:00Z'), [1000]]);
  expect(['userMs', 'sysMs', 'realMs', 'workers'].map((key) => counter(run, key)?.[0])).toEqual([6, 1, 4, 2]);
  expect(tracks(run)).toEqual({ Safepoints: [10.5], 'Time to safepoint': [0.5] });
  expect(megabytes(run.memory?.liveBytes)).toEqual([NaN, 4]);
});

it("does not count the nursery's empty half as in use", async () => {
  const spaces = [
    `<mem type="nursery" free="0" total="${6 * MB}">`,
    `<mem type="allocate" free="0" total="${3 * MB}" />`,
    `<mem type="survivor" free="0" total="${3 * MB}" />`,
  ];
  const run = await readLines(SCAVENGE.flatMap((line) => (line.includes('<mem-info') ? [line, ...spaces] : line)));
  expect(megabytes(run.memory?.allocatedBytes)).toEqual([7, 1]);
});

it('does not count what the heap held at the start of a fragment as allocated', async () => {
  const run = await readLines([...SCAVENGE, ...later('01', 60_000)]);
  expect([run.totals.allocations.bytes, run.warnings]).toEqual([6 * MB, []]);
});

it.each([
  ['back', '02:59:50', '02:00:00', '02:00:10'],
  ['forward', '01:59:50', '03:00:00', '03:00:10'],
])('leaves out the hour by which daylight saving sets the clock %s', async (direction, ...times) => {
  const run = await readLines(
    times.flatMap((time, index) => [
      `<exclusive-start id="${2 + 12 * index}" timestamp="2020-10-25T${time}.000" intervalms="10000.000" />`,
      `<exclusive-end id="${13 + 12 * index}" timestamp="2020-10-25T${time}.010" durationms="10.000" />`,
    ]),
  );
  expect([rounded(run.pauses?.startMs), run.totals.elapsedMs]).toEqual([[0, 10_000, 20_000], 20_010]);
  expect(run.warnings).toEqual([expect.stringContaining(`jumps ${direction} by 60 min at line 3`)]);
});

it('knows from the interval before a pause that others are missing', async () => {
  const run = await readLines([...SCAVENGE, ...later('01', 2000)]);
  expect(run.warnings).toEqual([expect.stringContaining('missing from the log')]);
  expect(tracks(run)['Missing from the log']).toEqual([59_990]);
});

it('says that a pause without its end is missing', async () => {
  const run = await readLines(SCAVENGE.slice(0, -1));
  expect([run.totals.pauses.count, run.warnings]).toEqual([null, [expect.stringContaining('begins on line 1 ')]]);
});

it("marks Metronome's synchronous collection as a failure, and its quanta as estimates", async () => {
  const run = await readLines(FORMS.openj9.metronome.lines);
  expect([run.collector?.name, traits(run).at(-1)]).toEqual(['OpenJ9 metronome', 'full failure']);
  expect(run.notes.join()).toContain('estimates');
});

it('has no time where it cannot read the timestamps', async () => {
  const { lines } = FORMS.openj9["the stanzas of IBM's Java 5 and 6"];
  const run = await readLines(lines.map((line) => line.replace('May', 'mai')));
  expect([run.totals.pauses.count, run.totals.elapsedMs]).toEqual([3, null]);
});
