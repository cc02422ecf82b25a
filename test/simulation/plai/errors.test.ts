import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packageFile } from '../../../collector/package-file';
import { gclens } from '../../support/run';
import { scratch } from '../../support/scratch';
import { firstError, HEADER, mutatorFile, racketOutput, runFile, runSource } from './support';

it.each([
  ['(cons 1\n2', 3, 'expected a `)` to close `(`'],
  ['(let ([x 1)\n) x)', 3, 'expected `]`'],
  ['1\n)', 4, 'unexpected `)`'],
  ['\n"open\n\n', 4, 'closing `"`'],
  ['#| open\n', 3, '`|#`'],
  ['#\\bogus', 3, 'bad character'],
  ['#hash()', 3, 'not supported'],
  ["'(1 . 2 3)", 3, 'only one item'],
  ['('.repeat(5000), 3, 'at most 500 deep'],
  ['(define (never-called)\n  (oops))', 4, 'oops: unbound identifier'],
  ['(define-syntax-rule (m) 1)', 3, 'define-syntax-rule: this form is not supported'],
  ['\n(if 1 2)', 4, 'expected (if test then else)'],
  ['(define x 1)\n(define x 2)', 4, 'x: defined twice'],
  ['(lambda (x x) x)', 3, 'x: defined twice'],
  ['(+ 1 (define x 1))', 3, 'not allowed in an expression'],
  ['(set! cons 1)', 3, 'cannot assign cons'],
  ['(import-primitives\n system)', 4, 'system is not among the supported primitives'],
  ['(require racket/list)', 3, 'only local mutator files'],
  ['(require "absent.rkt")', 3, 'cannot find "absent.rkt"'],
  ['(require "main.rkt")', 3, 'requires this module in turn'],
  ['(provide nothing)', 3, 'nothing is not defined'],
  ['(define (f x)\n  (first x))\n(f 5)', 4, 'first: contract violation; expected: pair?; given: 5'],
  ['(define (f x) x)\n(f 1 2)', 4, 'f: arity mismatch; expected: 1; given: 2'],
  ['(cons 1)', 3, 'cons: arity mismatch'],
  ["('a 1)", 3, "not a procedure; given: 'a"],
  ['(define a b)\n(define b 1)', 3, 'b: undefined'],
  ['(letrec ([a b] [b 1]) a)', 3, 'b: undefined'],
  ['(/ 1 0)', 3, '/: division by zero'],
  ['(log 0)', 3, 'log: division by zero'],
  ['(expt 7 (expt 10 12))', 3, 'at most 16777216 bits'],
  ['(make-vector (expt 10 12) 0)', 3, 'at most 67108864 elements'],
  ['(apply string-append (vector->list (make-vector 10000 (make-string 100000))))', 3, 'at most 67108864 elements'],
  ['(vector-ref (vector 1) 1)', 3, 'index: 1; valid range: [0, 0]'],
  ['(define-struct a (x)) (define-struct b (x))\n(a-x (make-b 1))', 4, 'expected: a?; given: #<b>'],
  ['(define r (list 1 2 3)) (set-rest! (cddr r) (cdr r))\n(length r)', 4, 'expected: list?'],
  ['(define (two) (values 1 2))\n(cons (two) 1)', 3, 'expected: 1; received: 2'],
  ['(let ([x (values 1 2)]) 0)', 3, 'expected: 1; received: 2'],
  ['(define-values (a b) 1)', 3, 'expected: 2; received: 1'],
  ['(define k (let/ec k k))\n(let/ec other (k 1))', 4, 'has already ended'],
  ['(printf "~a ~a" 1)', 3, 'requires 2 arguments, given 1'],
  ['(define p (open-input-string "a")) (close-input-port p)\n(read-char p)', 4, 'read-char: the port is closed'],
  ['(define p (open-output-string)) (close-output-port p)\n(write 1 p)', 4, 'write: the port is closed'],
  ['(open-input-file "absent")', 3, 'it does not exist'],
  ['(error \'tree "bad key ~s" "k")', 3, 'tree: bad key "k"'],
  ['(error "bad:" \'k 1)', 3, "bad: 'k 1"],
])('reports %#: line and cause', async (source, line, cause) => {
  const file = mutatorFile(source);
  expect(await firstError(file)).toEqual({ file, line, message: expect.stringContaining(cause) });
});

it.each([
  ['#lang plai/gc2/collector\n', 'not a mutator. Its language is plai/gc2/collector'],
  ['(+ 1 2)', 'not a mutator. It has no #lang line'],
  ['#lang plai/gc2/mutator\n1', 'must start with (allocator-setup'],
  ['#lang plai/gc2/mutator\n(allocator-setup "c.rkt" -1)', 'whole number of words'],
  [Buffer.from(`${HEADER}"caf\xe9"`, 'latin1'), 'not valid UTF-8'],
])('refuses module %#', async (source, cause) => {
  expect((await firstError(scratch({ 'a.rkt': source })('a.rkt'))).message).toContain(cause);
});

it('reads a file with a BOM, CRLF or UTF-16 as it does a clean one', async () => {
  const source = `\ufeff;; a header\n${fs.readFileSync(packageFile('test/fixtures/plai/programs/data.rkt'), 'utf8')}`;
  const windows = source.replaceAll('\n', '\r\n');
  const file = scratch({ 'bom.rkt': windows, 'wide.rkt': Buffer.from(windows, 'utf16le') });
  for (const name of ['bom.rkt', 'wide.rkt']) expect((await runFile(file(name))).output).toBe(racketOutput('data'));
});

describe('tests', () => {
  const source = `(print-only-errors)
    (test/value=? (cons 1 2) '(1 . 3))
    (test/location=? (cons 1 2) (cons 1 2))
    (let ([x 'kept]) (test/value=? (add1 (first x)) 1) x)`;

  it('fail at their lines, and the program goes on', async () => {
    const run = await runSource(source);
    expect(run.output).toBe("'kept\n");
    expect(run.errors).toMatchObject([
      { line: 4, message: "Test failed: (cons 1 2) gave '(1 . 2), expected '(1 . 3)" },
      { line: 5, message: expect.stringContaining('not at the location') },
      { line: 6, message: expect.stringContaining('raised an error: first') },
    ]);
  });

  it('stop the program under halt-on-errors', async () => {
    const { output, errors } = await runSource(`(halt-on-errors #t) ${source}`);
    expect({ output, errors }).toMatchObject({ output: '', errors: [{ line: 4 }] });
  });

  it("give exit status 1, and --json keeps the program's output apart", () => {
    const result = gclens('run', mutatorFile('(printf "hello\\n")\n(test/value=? 1 2)'), '--json');
    expect(result.status).toBe(1);
    expect(result.stderr).toMatch(/hello[^]*main\.rkt:4/);
    expect(result.stdout).not.toContain('hello');
  });
});

describe('modules', () => {
  const files = {
    'lib/a.rkt': `${HEADER}(provide (struct-out p) (rename-out [f g])) (define-struct p (x)) (display "once ")\n(define (f v) (p-x v)) (define hidden 1)`,
    'lib/b.rkt': `${HEADER}(require "a.rkt") (provide (all-defined-out)) (define made (make-p 5))`,
    'in.txt': 'line\n',
  };

  it('run once, and share what they provide', async () => {
    const source = `(require (only-in "lib/a.rkt" g) (prefix-in b: "lib/b.rkt")) (g b:made) (read-line (open-input-file "in.txt"))`;
    expect((await runFile(mutatorFile(source, files))).output).toBe('once 5\n"line"\n');
  });

  it('hide the rest, and report errors in their own files', async () => {
    expect((await firstError(mutatorFile('(require "lib/a.rkt") hidden', files))).message).toContain('unbound');
    const error = await firstError(mutatorFile('(require "lib/a.rkt") (g 1)', files));
    expect(error).toMatchObject({ file: expect.stringMatching(/a\.rkt$/), line: 4 });
  });
});
