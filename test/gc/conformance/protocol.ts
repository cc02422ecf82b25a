export * from '../../../collector/gc/conformance/protocol';
