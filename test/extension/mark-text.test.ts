import { beforeAll, expect, test } from 'vitest';
import { packageFile } from '../../collector/package-file';
import type { Run } from '../../collector/run/run';
import { briefMark, hoverText, isNotable, markText } from '../../extension/source/mark-text';
import { readRecording } from '../measurement/jvm/jfr/read';

let run: Run;
beforeAll(async () => void (run = await readRecording(packageFile('samples/java/catalogue.jfr'))));

const sitesAt = (name: string, line: number) =>
  new Map([...(run.sites ?? []).entries()].filter(([, site]) => site.function === name && site.line === line));
const asText = (markdown: string) => markdown.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

test('a mark says that its figures are sampled, and shows none that the profile lacks', () => {
  expect(markText(run, sitesAt('Search.run', 11))).toMatch(/^~\d+ MB.* \(sampled\)$/);
  expect(markText(run, sitesAt('History.add', 23))).toMatch(/^~[\d.]+ MB, ~[\d.]+ MB live \(sampled\)$/);
  const hover = asText(hoverText('id', run, sitesAt('History.add', 23)));
  expect(hover).toMatch(/Allocates long\[\].*held by History\.RESULTS → elementData.*figures are sampled/s);
  expect(hover).not.toMatch(/NaN|Objects|work/);
});

test('a mark says when it stands for a whole function', () => {
  const sites = new Map(
    Array.from(sitesAt('Search.run', 11), ([id, site]) => [id, { ...site, wholeFunction: true as const }]),
  );
  expect(markText(run, sites)).toMatch(/in this function \(sampled\)$/);
  expect(hoverText('id', run, sites)).toContain('for the whole function');
});

test('a brief mark keeps its first figure whole, and shows that there is more', () => {
  const marks = ['~506 KB, ~214 KB live (sampled)', 'stale: 32 B in 2 objects', '3 barrier slow paths'];
  expect(marks.map(briefMark)).toEqual(['~506 KB…', 'stale: 32 B…', '3 barrier slow paths']);
});

test('only a line with a share of the bytes is notable', () => {
  const small = new Map(
    Array.from(sitesAt('Search.run', 11), ([id, site]) => [id, { ...site, bytes: 1000, liveBytes: 0 }]),
  );
  expect([isNotable(run, sitesAt('Search.run', 11)), isNotable(run, small)]).toEqual([true, false]);
});
