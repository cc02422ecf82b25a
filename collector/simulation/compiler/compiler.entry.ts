/** The compiler of users' TypeScript is a bundle of its own: most runs need none of it, and it is slow to load. */
export { instrument } from './instrument';
export { tighten } from './tighten';
