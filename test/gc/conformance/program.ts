export * from '../../../collector/gc/conformance/program';
export { programs } from './harness';
