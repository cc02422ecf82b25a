/** What turns TypeScript into JavaScript, which `loading/bundles.ts` reads on demand. */
export { toJavaScript } from './loading/transpile';
