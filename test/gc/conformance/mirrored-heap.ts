export * from '../../../collector/gc/conformance/mirrored-heap';
export { heldSerials } from './harness';
