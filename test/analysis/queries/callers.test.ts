import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { callerRows, type CallersQuestion } from '../../../collector/analysis/queries/callers';
import { flame, type FlameQuestion, flameStep, type FlameStep } from '../../../collector/analysis/queries/flame';
import { unpack } from '../../../collector/analysis/queries/flame-boxes';
import { stackTotals } from '../../../collector/analysis/queries/stack-weights';
import type { Run } from '../../../collector/run/run';
import { runOfStacks, type Sample } from './stack-runs';

const ASKED = { axis: 'time', metric: 'bytes', folded: false } as const;
const VIEW = { ...ASKED, zoom: { from: 0, to: 1 }, columns: 1e9, firstRow: 0, rows: 100 };
const SHOP = runOfStacks([
  ['lib.start lib.run main load lib.put:1 lib.grow', 30, 30],
  ['lib.start lib.run main print format', 40],
  ['lib.start lib.run main load lib.put:2', 10, 5],
  ['lib.start lib.run main load format', 15],
  ['lib.start lib.run lib.timer', 4],
  ['', 1],
]);

/** Each row's boxes, from the left. */
function drawn(run: Run, question: Partial<FlameQuestion> = {}) {
  const rows: string[][] = [];
  for (const { depth, frame, folds, found, bytes } of unpack(flame(run, { ...VIEW, ...question })).boxes) {
    (rows[depth] ??= []).push(`${found ? '*' : ''}${frame?.function ?? '-'}${folds ? '+' : ''} ${bytes}`);
  }
  return rows.map((row) => row.join(', '));
}

const listed = (run: Run, question: Partial<CallersQuestion> = {}) =>
  callerRows(run, { ...ASKED, shown: {}, ...question }).map(
    (row) =>
      `${' '.repeat(row.level - 1)}${'path' in row ? (row.frame?.function ?? '-') : `${row.hiddenCount} more`} ${row.bytes}`,
  );

describe('the flame graph', () => {
  it('folds each stretch of library frames into the function that was called', () => {
    expect(drawn(SHOP, { folded: true })).toEqual([
      '- 100',
      'lib.start+ 99, - 1',
      'main 95, lib.timer 4',
      'load 55, print 40',
      'lib.put+ 40, format 15, format 40',
    ]);
  });

  it('leaves a program that is all library unfolded', () => {
    expect(drawn(runOfStacks([['lib.a lib.b lib.c', 1]]), { folded: true })).toHaveLength(4);
  });

  it('counts live bytes, and only what the range allocated', () => {
    expect(drawn(SHOP, { folded: true, metric: 'liveBytes' }).slice(3)).toEqual(['load 35', 'lib.put+ 35']);
    const span = { from: 1.2, to: 2.5 };
    expect(drawn(SHOP, { folded: true, span })[3]).toBe('print 40, load 10');
    expect(stackTotals(SHOP, { ...ASKED, span })).toMatchObject({ totalBytes: 50, covered: { from: 1, to: 3 } });
    expect(drawn(SHOP, { span: { from: 7, to: 9 } })).toEqual([]);
  });

  it('finds frames that are folded away, and counts a stack once', () => {
    expect(drawn(SHOP, { folded: true, search: 'GROW' })[4]).toBe('*lib.put+ 40, format 15, format 40');
    const found = (search: string) => stackTotals(SHOP, { ...ASKED, folded: true, search }).foundBytes;
    expect(['grow', 'lib.', 'library.c:2', 'nothing', ' '].map(found)).toEqual([30, 99, 10, 0, undefined]);
  });

  it('steps to callers, callees, neighbours and finds', () => {
    const walk = (...steps: FlameStep[]) => {
      let node = 0;
      return steps.map((step) => {
        const box = flameStep(SHOP, { ...ASKED, folded: true, search: 'format', node, step });
        node = box?.node ?? NaN;
        return box?.bytes;
      });
    };
    expect(walk('caller', 'callee', 'callee', 'callee', 'callee', 'callee')).toEqual([100, 99, 95, 55, 40, 40]);
    expect(walk('nextFound', 'left', 'caller', 'left', 'right', 'right')).toEqual([40, 15, 55, 55, 40, 40]);
    expect(walk('nextFound', 'nextFound', 'nextFound', 'previousFound')).toEqual([40, 15, 40, 15]);
  });

  it('answers in proportion to the view, and shows any stack when zoomed to it', () => {
    const run = runOfStacks(Array.from({ length: 5000 }, (_, at): Sample => [`main f${at % 50} g${at}`, 1]));
    const whole = unpack(flame(run, { ...VIEW, columns: 100 }));
    expect([whole.boxes.length, whole.crowds.length]).toEqual([52, 50]);
    const zoom = { from: 0.50001, to: 0.50019 };
    expect(drawn(run, { zoom, columns: 100, firstRow: 2 }).slice(1)).toEqual([undefined, 'f25 100', 'g25 1']);
  });
});

describe('the caller tree', () => {
  it("lists the program's own lines when folded, and the innermost frames when not", () => {
    expect(listed(SHOP, { folded: true })).toEqual(['format 55', 'load 40', 'lib.timer 4', '- 1']);
    expect(listed(SHOP)).toEqual(['format 55', 'lib.grow 30', 'lib.put 10', 'lib.timer 4', '- 1']);
  });

  it('opens a row, follows only callers by itself, and pages', () => {
    const path = `/${SHOP.stacks?.frames.findIndex((frame) => frame.function === 'format')}`;
    expect(listed(SHOP, { folded: true, shown: { '': 1, [path]: 9 } })).toEqual([
      'format 55',
      ' print 40',
      ' load 15',
      '3 more 45',
    ]);
    const rows = listed(runOfStacks([['a b c', 1]]), { shown: { '/2': 9 } });
    expect(rows).toEqual(['c 1', ' b 1', '  a 1']);
  });

  it('keeps the stacks that a search finds', () => {
    expect(listed(SHOP, { folded: true, search: 'load' })).toEqual(['load 40', 'format 15']);
  });
});

it('gives each box and row the sum of the stacks that pass through it', () => {
  const stack = fc.array(fc.constantFrom('a', 'b', 'lib.c', 'lib.d'), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(fc.array(fc.tuple(stack, fc.integer({ min: 1, max: 99 })), { minLength: 1 }), (samples) => {
      const run = runOfStacks(samples.map(([names, bytes]) => [names.join(' '), bytes]));
      const sumOf = (holds: (names: string[]) => boolean) =>
        samples.reduce((sum, [names, bytes]) => sum + (holds(names) ? bytes : 0), 0);
      const own = (names: (string | null | undefined)[]) => names.filter((name) => !name?.startsWith('lib'));
      for (const folded of [false, true]) {
        const { boxes } = unpack(flame(run, { ...VIEW, folded }));
        const pathTo = (box: (typeof boxes)[0]) =>
          boxes.filter(({ depth, from, to }) => depth > 0 && depth <= box.depth && from <= box.from && to >= box.to);
        if (folded) {
          const bytes = boxes.filter((box) => own(pathTo(box).map(({ frame }) => frame?.function)).join() === 'a,b');
          expect(bytes.reduce((sum, box) => sum + box.ownBytes, 0)).toBe(sumOf((names) => own(names).join() === 'a,b'));
          continue;
        }
        for (const box of boxes) {
          const path = pathTo(box).map(({ frame }) => frame?.function);
          expect(box.bytes).toBe(sumOf((names) => path.every((name, at) => names[at] === name)));
        }
      }
      const path: unknown[] = [];
      for (const row of callerRows(run, { ...ASKED, shown: new Proxy({}, { get: () => 9 }) })) {
        path.splice(row.level - 1, Infinity, 'path' in row && row.frame?.function);
        expect(row.bytes).toBe(sumOf((names) => path.every((name, at) => names.at(-1 - at) === name)));
      }
    }),
    { seed: 2, numRuns: 60 },
  );
});
