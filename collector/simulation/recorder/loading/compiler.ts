/**
 * Turns a file's text into what Node runs, and adds its sites to the catalogue. Node 20 loads ES modules on a thread of
 * their own, so there can be two compilers, which share a counter. Invariant: a file that cannot be instrumented is
 * given back as it was.
 */
import fs from 'node:fs';
import { parse } from 'acorn';
import { type Locate, locator } from '../../../files/source-map';
import { InputError } from '../../../run/errors';
import type { SourceFrame } from '../../../run/stacks';
import { instrument } from '../instrument/instrument';
import { type CatalogueEntry, INSERTION_START, type Settings } from '../protocol';
import { faultOf, type Format, parseModule } from './parse';
import { selector } from './selection';

export interface CompilerData {
  readonly settings: Settings;
  readonly catalogueFile: string;
  /** In shared memory: the last number given to a site, and to a variable. */
  readonly counters: Int32Array;
}

const SITE_COUNTER = 0;
const VARIABLE_COUNTER = 1;

const { openSync, writeSync } = fs;

export class Compiler {
  private readonly isSelected: (file: string) => boolean;
  private readonly counters: Int32Array;
  private readonly catalogue: number;

  constructor({ settings, catalogueFile, counters }: CompilerData) {
    this.isSelected = selector(settings);
    this.counters = counters;
    this.catalogue = openSync(catalogueFile, 'a');
  }

  compile(source: string, file: string, format: Format | undefined): string {
    // Some versions of Node pass a file through both kinds of hook.
    if (!this.isSelected(file) || source.includes(INSERTION_START)) return source;
    try {
      return this.instrument(source, file, format);
    } catch (error) {
      const { cause, line } = faultOf(error);
      const where = error instanceof InputError ? error.location?.line : line;
      this.warn(`This file runs as it is, and is not recorded: ${cause}.`, file, where);
      return source;
    }
  }

  private instrument(source: string, file: string, format: Format | undefined): string {
    const program = parseModule(source, format);
    const locate = this.locatorFor(file, source);
    const sites = new Map<string, [number, SourceFrame]>();
    const code = instrument(source, program, {
      variable: () => this.next(VARIABLE_COUNTER),
      site: (position, functionName) => {
        const { file: original, line } = locate(position);
        const key = `${line} ${original}`;
        const site = sites.get(key) ?? [this.next(SITE_COUNTER), { file: original, line, function: functionName }];
        sites.set(key, site);
        return site[0];
      },
    });
    // Should a probe ever break the syntax, the program must not pay for it.
    parse(code, { ecmaVersion: 'latest', sourceType: program.sourceType === 'module' ? 'module' : 'commonjs' });
    this.append({ sites: [...sites.values()] });
    return code;
  }

  private locatorFor(file: string, source: string): Locate {
    try {
      return locator(file, source);
    } catch {
      this.warn('Its source map cannot be read, so sites are lines of this file.', file);
      return ({ line }) => ({ file, line });
    }
  }

  private next(counter: number): number {
    return Atomics.add(this.counters, counter, 1) + 1;
  }

  private warn(warning: string, file: string, line?: number): void {
    this.remark({ warning, file, line });
  }

  remark(entry: CatalogueEntry): void {
    try {
      this.append(entry);
    } catch {
      // The disk is full. The log ends early too, and that is reported.
    }
  }

  private append(entry: CatalogueEntry): void {
    writeSync(this.catalogue, `${JSON.stringify(entry)}\n`);
  }
}
