/** Java Flight Recorder files, of JDK 8u262 and later and of async-profiler. They are read a chunk at a time. */
import path from 'node:path';
import { joinStreams, showStream } from '../../../run/streams';
import type { ProfileFormat } from '../../runtime';
import { Places } from '../places';
import { startsChunk } from './binary/header';
import { readRecordings } from './read';
import { toRun } from './to-run';

export const FLIGHT_RECORDING: ProfileFormat = {
  name: 'jfr',
  title: 'Java Flight Recorder (.jfr)',
  kind: 'profile',
  detect: ({ head }) => startsChunk(head),
  async read(input, request) {
    const recordings = await readRecordings(input.bytes(), input.path, new Places(request.workspaceRoots ?? []));
    const runs = recordings.map((recording) => toRun(recording, request, path.basename(input.path)));
    const joined = joinStreams(new Map(runs.map((run, index) => [`JVM ${index + 1}`, run])));
    const { otherStreams: _, ...shown } = showStream(joined, request.stream);
    return shown;
  },
};
