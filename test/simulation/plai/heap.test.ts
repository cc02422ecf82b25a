import { describe, expect, it } from 'vitest';
import { execute } from '../../../collector/engine/execute';
import type { Heap } from '../../../collector/gc/heap/heap';
import { loadPlaiMutator } from '../../../collector/simulation/plai/load';
import { gclens } from '../../support/run';
import { scratch } from '../../support/scratch';
import { mutatorFile, runSource } from './support';

const BUILD = '(define (build n acc) (if (zero? n) acc (build (sub1 n) (cons n acc))))\n';
const ROOMY = { heapBytes: 1 << 28 };

const runWatched = (source: string, onPrint: (heap: Heap) => void) => runSource(source, { onPrint });
const runInEngine = (source: string, args = {}) =>
  execute({ input: mutatorFile(source), trusted: true, args, collector: 'gen-batch' });

function reachable(heap: Heap) {
  const found = new Set<number>();
  heap.roots.visitAll((ref) => (found.add(ref), ref));
  for (const ref of found) {
    for (let slot = 0; slot < heap.words[ref / 4 + 2]; slot++)
      if (heap.load(ref, slot)) found.add(heap.load(ref, slot));
  }
  return found;
}

describe('roots', () => {
  /** Whether `big`, a list of 100, is reachable when the body calls `newline`. */
  async function keepsBig(body: string) {
    const counts: number[] = [];
    await runWatched(`${BUILD}(define (f big) ${body} (void))\n(f (build 100 empty))`, (heap) =>
      counts.push(reachable(heap).size),
    );
    expect(counts).toHaveLength(1);
    return counts[0] > 200;
  }

  it.each([
    ['never used', '(newline)'],
    ['past its last use', '(length big) (newline)'],
    ['used only in the other branch', '(if #t (newline) (length big))'],
    ['bound again and never used', '(let ([copy big]) (newline))'],
    ['captured, once the closure has used it', '((λ () (length big) (newline) 0))'],
    ['whose last use an escape skipped', '(let/ec k (k 0) (length big)) (newline)'],
  ])('drop a variable that is %s', async (_case, body) => expect(await keepsBig(body)).toBe(false));

  it.each([
    ['used later', '(newline) (length big)'],
    ['an operand already evaluated', '(cons big (newline))'],
    ['captured by a live closure', '(let ([g (λ () big)]) (newline) (g))'],
  ])('keep a variable that is %s', async (_case, body) => expect(await keepsBig(body)).toBe(true));

  it('do not grow in tail calls through any form', async () => {
    const depths = new Set<number>();
    await runWatched(
      `(define (a n) (newline) (cond [(zero? n) (void)] [else (let* ([m (sub1 n)]) (and #t (or #f (b m))))]))
       (define (b n) (case 1 [(1) (when #t (let-values ([(m) n]) (begin 0 (apply a (list m)))))]))
       (a 50)`,
      (heap) => depths.add(heap.stackDepth),
    );
    expect(depths.size).toBe(1);
  });
});

describe('depth', () => {
  it('recurs on a small heap, far deeper than the stack that a pause scans', () => {
    const file = mutatorFile('(define (f n) (if (zero? n) n (add1 (f (sub1 n)))))\n(f 150000)');
    expect(gclens('run', file, '--json', '--collector', 'gen-batch').json.result).toBe('150000');
  });

  it('stops endless recursion at the stated limit', () => {
    const file = mutatorFile('(define (f)\n(add1 (f)))\n(f)');
    const { stderr } = gclens('run', file, '--collector', 'gen-batch', '--heap', '64M');
    expect(stderr).toMatch(/main\.rkt:4: .*limit of 2,000,000 calls/);
  });

  it('keeps the values of frames that were moved to the heap, through returns and escapes', async () => {
    const run = await runSource(
      `(define (sum n bottom) (if (zero? n) (bottom) (+ n (sum (sub1 n) bottom))))
       (sum 12000 (λ () (let/ec k (sum 12000 (λ () (k 7))))))`,
      { collector: 'gen-batch', heapBytes: 1 << 18 },
    );
    expect(run.result).toBe(String((12000 * 12001) / 2 + 7));
  });

  it('prints and compares long and deep data', async () => {
    const run = await runSource(
      `${BUILD}(define (nest n acc) (if (zero? n) acc (nest (sub1 n) (list acc))))
       (equal? (build 30000 empty) (build 30000 empty)) (equal? (nest 30000 1) (nest 30000 2)) (nest 30000 1)`,
      ROOMY,
    );
    expect(run.output).toBe(`#t\n#f\n'${'('.repeat(30000)}1${')'.repeat(30000)}\n`);
  });

  it('compares, hashes and quotes data that is exponentially large as a tree', async () => {
    const run = await runSource(`(define (dag n) (if (zero? n) 0 (let ([d (dag (sub1 n))]) (cons d d))))
      (equal? (dag 90) (dag 90)) (= (equal-hash-code (dag 90)) (equal-hash-code (dag 90))) (add1 (dag 90))`);
    expect(run.output).toBe('#t\n#t\n');
    expect(run.errors[0].message).toMatch(/^add1: .{200,300}\.\.\.$/);
  });
});

it('puts each allocation at its own line, in its function', async () => {
  const run = await runInEngine('(define (pair-up x)\n  (cons x\n    (vector x)))\n(define kept (pair-up\n  7))');
  const sites = run.sites?.filter((site) => site.count > 0).map((site) => [site.line, site.function, site.count]);
  expect(sites?.sort()).toEqual([
    [3, null, 1],
    [4, 'pair-up', 1],
    [5, 'pair-up', 1],
    [7, null, 1],
  ]);
});

it('labels objects in the terms of the program', async () => {
  const source = `(define-struct p ()) (define (f) 1) (define all (vector 42 'a "s" (cons #t empty) (make-p)))`;
  const { heap, mutator } = await runSource(source);
  expect([...reachable(heap)].map((ref) => mutator.describe?.(heap, ref)).sort()).toEqual(
    ['λ f', 'vector', '42', "'a", '"s"', 'pair', '#t', 'empty', 'p'].sort(),
  );
});

it('does not advise strict to a run that has it', async () => {
  const input = scratch({ 'tiny.rkt': '#lang plai/gc2/mutator\n(allocator-setup "c.rkt" 100)\n(cons 1 2)' })(
    'tiny.rkt',
  );
  const { warnings } = await execute({ input, trusted: true, args: { strict: true } });
  expect(warnings).toEqual([expect.stringMatching(/400 B.*Its heap limit is higher than that\.$/)]);
});

it('grows past the size in allocator-setup with a warning, unless that is strict', async () => {
  const source = `${BUILD}(length (build 5000 empty))`;
  expect((await loadPlaiMutator(mutatorFile(source), {})).heapSize).toEqual({ bytes: 16384, strict: false });
  expect(await runInEngine(source)).toMatchObject({
    totals: { result: '5000' },
    warnings: [expect.stringContaining('grew')],
  });
  const strict = await runInEngine(source, { strict: 'true' });
  expect(strict.errors).toMatchObject([{ message: expect.stringContaining('Out of memory'), line: 3 }]);
});
