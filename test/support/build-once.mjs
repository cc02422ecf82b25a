/** Tests of the command line and of workers run the bundles, so those are built before any test starts. */
export async function setup() {
  await import('../../extension/scripts/build.mjs');
}
