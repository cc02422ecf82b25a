/** The parser and the instrumenter, which `loading/bundles.ts` reads on demand. */
export { Compiler } from './loading/compiler';
