/** Events in the forms that old JVMs print. Each pause is its kind, its milliseconds, and the heap's MB before and after. */
import { TRAIT } from '../../../collector/run/pauses';
import type { Run } from '../../../collector/run/run';

export const causes = ({ pauses }: Run) => Array.from(pauses?.cause ?? [], (cause) => pauses?.causeNames?.[cause]);
export const traits = ({ pauses }: Run) =>
  Array.from(pauses?.traits ?? [], (bits) =>
    Object.entries(TRAIT)
      .flatMap(([name, bit]) => (bits & bit ? name : []))
      .join(' '),
  );

type Pause = [kind: string, ms: number, beforeMB?: number, afterMB?: number];

const form = (text: string, ...pauses: Pause[]) => ({
  lines: text.replace(/^\n/, '').split('\n'),
  pauses: pauses.map(([kind, ms, before, after]) => [kind, ms, before, after]),
});

const YOUNG = '8192K->1024K(9216K)';
const OLD = '2048K->3072K(11264K)';
const HEAP = '10240K->4096K(20480K)';
const PERM = '1024K->1024K(2048K)';
const END = '0.0100000 secs]';
const TIMES = '[Times: user=0.02 sys=0.00, real=0.01 secs]';
const INNER = '0.0040000 secs]';
const REFERENCES = `1.001: [SoftReference, 0 refs, ${INNER}1.001: [JNI Weak Reference, ${INNER}`;
const young: Pause = ['Young', 10, 10, 4];
const full: Pause = ['Full', 10, 10, 4];

const legacy = {
  '-verbose:gc': form(`[GC ${HEAP}, ${END}\n[Full GC ${HEAP}, ${END}`, young, full),
  'causes without details': form(`1.000: [GC (Allocation Failure)  ${HEAP}, ${END}`, young),
  'sizes in other units': form('1.000: [Full GC 2G->1,5G(4096M), 0,0100000 secs]', ['Full', 10, 2048, 1536]),
  'events without line ends': form(`1.000: [GC ${HEAP}, ${END}2.000: [Full GC ${HEAP}, ${END}`, young, full),
  "Java 5's ParNew without details": form(`1.000: [ParNew ${HEAP}, ${END}`, young),
  'a table that begins right after the opening': form(
    `1.5: [GCTLAB: gc thread: 0x0100 [id: 7] desired_size: 64KB\n[GC-timer] tick\n [PSYoungGen: ${YOUNG}] ${HEAP}, ${END}`,
    young,
  ),
  'a failed promotion of Parallel': form(
    `
1.000: [GC-- [PSYoungGen: ${YOUNG}] ${HEAP}, ${END}
2.000: [GC (Allocation Failure) --[PSYoungGen: ${YOUNG}] ${HEAP}, ${END}
3.000: [GC-- ${HEAP}, ${END}`,
    ...Array<Pause>(3).fill(['Young (promotion failed)', 10, 10, 4]),
  ),
  'the adaptive size policy': form(
    `
1.000: [GCAdaptiveSizePolicy::compute_survivor_space_size_and_thresh:  survived: 100  promoted: 0  overflow: false
AdaptiveSizePolicy::survivor space sizes: collection: 1 (512, 512) -> (512, 512)
Desired survivor size 524288 bytes, new threshold 7 (max 15)
 [PSYoungGen: ${YOUNG}] ${HEAP}, ${END} ${TIMES}`,
    young,
  ),
  'unloaded classes and the overhead limit': form(
    `
1.000: [Full GC[Unloading class sun.reflect.GeneratedMethodAccessor1]
[Unloading class [Lapp.Row;]
 [PSYoungGen: ${YOUNG}] [PSOldGen: ${OLD}] ${HEAP} [PSPermGen: ${PERM}]\tGC time would exceed GCTimeLimit of 98%
, ${END}`,
    full,
  ),
  "Parallel's timed phases": form(
    `1.000: [Full GC1.000: [pre compact, ${INNER}1.000: [marking phase1.000: [par mark, ${INNER}
, ${INNER}1.000: [deferred updates, ${INNER} [PSYoungGen: ${YOUNG}] [ParOldGen: ${OLD}] ${HEAP}, ${END}`,
    full,
  ),
  'a young collection that turns into a full one': form(
    `1.000: [GC 1.000: [DefNew (promotion failed) : ${YOUNG}, ${INNER}1.004: [Tenured: ${OLD}, ${INNER} ${HEAP}, [Perm : ${PERM}], ${END}`,
    ['Full (promotion failed)', 10, 10, 4],
  ),
  'a young generation that has lost its end': form(
    `1.000: [GC 1.000: [ParNew (promotion failed)1.004: [CMS: ${OLD}, ${INNER} ${HEAP}, ${END}`,
    ['Full (promotion failed)', 10, 10, 4],
  ),
  'a full collection that is a young one': form(
    `1.000: [Full GC 1.000: [ParNew: ${YOUNG}, ${INNER} ${HEAP}, ${END}`,
    young,
  ),
  'heap tables within an event': form(
    `
1.000: [GC {Heap before gc invocations=1:
 par new generation   total 9216K, used 8192K [0x01000000, 0x02000000, 0x02000000)
  eden space 8192K, 100% used [01000000, 01800000, 01800000)
1.000: [ParNew: ${YOUNG}, ${INNER} ${HEAP}Heap after gc invocations=2:
 concurrent mark-sweep generation total 11264K, used 3072K [0x02000000, 0x03000000, 0x03000000)
}
, ${END}`,
    young,
  ),
  'free-list statistics and ages': form(
    `
1.000: [GC Before GC:
Statistics for BinaryTreeDictionary:
------------------------------------
Max   Chunk Size: 100
1.000: [ParNew
- age   1:     100 bytes,     100 total
: ${YOUNG}, ${INNER} ${HEAP}After GC:
------------------------------------
 icms_dc=5 , ${END}`,
    young,
  ),
  'a concurrent phase written into a failure': form(
    `
1.000: [GC 1.000: [ParNew (0: promotion failure size = 2)  (promotion failed): ${YOUNG}, ${INNER}1.004: [CMSCMS: Large block 0x0700
1.005: [CMS-concurrent-mark: 0.500/0.600 secs] ${TIMES}
 (concurrent mode failure)[YG occupancy: 100 K (9216 K)]1.006: [Rescan (non-parallel) 1.006: [grey object rescan, ${INNER}, ${INNER}: ${OLD}, ${INNER} ${HEAP}, [CMS Perm : ${PERM}], ${END}`,
    ['Full (promotion failed) (concurrent mode failure)', 10, 10, 4],
  ),
  'a concurrent phase written into a young collection': form(
    `1.000: [GC 1.000: [ParNew CMS: abort preclean due to time 1.001: [CMS-concurrent-abortable-preclean: 0.1/5.0 secs]
: ${YOUNG}, ${INNER} ${HEAP}, ${END}`,
    young,
  ),
  'CMS under the adaptive size policy': form(
    `1.000: [Full GC 1.000: [ASCMS: ${OLD}, ${INNER} ${HEAP}, [ASCMS Perm : ${PERM}], ${END}`,
    full,
  ),
  'class histograms': form(
    `
1.000: [Full GC 1.000: [Class Histogram (before full gc):
 num     #instances         #bytes  class name
----------------------------------------------
   1:           100           2400  [C
   2:            10            240  [[Ljava.lang.Object;
Total           110           2640
, ${INNER}1.004: [CMS: ${OLD}, ${INNER}1.008: [Class Histogram
   1:           100           2400  [B
, ${INNER} ${HEAP}, ${END}`,
    full,
  ),
  "CMS's two pauses": form(
    `
1.000: [GC (CMS Initial Mark) [1 CMS-initial-mark: 2048K(11264K)] 3072K(20480K), ${END}
2.000: [GC[YG occupancy: 100 K (9216 K)]2.000: [Rescan (parallel) Finished cms space scanning in 0th thread: 0.001 sec
, ${INNER}2.004: [weak refs processing${REFERENCES}, ${INNER} [1 CMS-remark: 2048K(11264K)] 4096K(20480K), ${END}
3.000: [GC 5120K(20480K), ${END}
4.000: [GC (CMS Final Remark)  6144K(20480K), ${END}`,
    ['Initial Mark', 10, 3, 3],
    ['Remark', 10, 4, 4],
    ['Initial Mark or Remark', 10, 5, 5],
    ['Remark', 10, 6, 6],
  ),
  'a young collection within the remark': form(
    `
1.000: [GC[YG occupancy: 8192 K (9216 K)]{Heap before GC invocations=1 (full 1):
1.000: [GC 1.000: [ParNew: ${YOUNG}, ${INNER} ${HEAP}, ${INNER} ${TIMES}
1.004: [Rescan (parallel) , ${INNER} [1 CMS-remark: 3072K(11264K)] 4096K(20480K), ${END}
2.000: [GC2.000: [GC ${HEAP}, ${INNER}
 4096K(20480K), ${END}
3.000: [GC[YG occupancy: 8192 K (9216 K)]3.000: [Scavenge-Before-Remark3.000: [Full GC 3.000: [ParNew: ${YOUNG}, ${INNER} ${HEAP}, ${INNER}
, ${INNER} [1 CMS-remark: 3072K(11264K)] 4096K(20480K), ${END}`,
    ...Array<Pause>(3).fill(['Remark', 10, 10, 4]),
  ),
  'the end of an event alone': form(
    ` (concurrent mode failure): ${OLD}, ${INNER} ${HEAP}, [CMS Perm : ${PERM}], ${END} ${TIMES}`,
    ['Full (concurrent mode failure)', 10, 10, 4],
  ),
  'lines that a mail has broken': form(
    `1.000: [GC 1.000: [ParNew: ${YOUNG},\n${INNER} ${HEAP}, 0.0100000\nsecs]`,
    young,
  ),
  'arrows that a web page has broken': form(
    `
1.000: [GC [PSYoungGen: 8192K-
>1024K(9216K)] 10240K->
4096K(20480K), ${END}
2.000: [GC [PSYoungGen: 8192K- >1024K(9216K)] 10240K -> 4096K (20480K), ${END}`,
    young,
    young,
  ),
  "the program's output within an event": form(
    `1.000: [GC 1.000: [ParNew[main] INFO items[3 of list] done]\n: ${YOUNG}, ${INNER}[pool-1 ${HEAP}, ${END}`,
    young,
  ),
  'G1 without details': form(
    `
1.000: [GC pause (young) 10M->4096K(20M), ${END}
2.000: [GC pause (G1 Evacuation Pause) (mixed)-- 10M->4M(20M), ${END}
3.000: [GC pause (young) (initial-mark)3.000: [GC concurrent-mark-start]
 10M->4M(20M), ${END}
3.500: [GC concurrent-mark-end, 0.5000000 sec]
4.000: [GC remark, ${END}
4.100: [GC concurrent-count-end, 0.1000000]
5.000: [GC cleanup 10M->4M(20M), ${END}
5.100: [GC concurrent-string-deduplication, 10.0K->0.0B(10.0K), avg 98.0%, 0.0000100 secs]`,
    young,
    ['Mixed (to-space exhausted)', 10, 10, 4],
    ['Young (initial-mark)', 10, 10, 4],
    ['Remark', 10, NaN, NaN],
    ['Cleanup', 10, 10, 4],
  ),
  'G1 with details': form(
    `
1.000: [GC pause (G1 Humongous Allocation) (young) 1.000: [G1Ergonomics (CSet Construction) start choosing CSet, predicted base time: 1.00 ms]
${REFERENCES} (to-space exhausted), ${END}
   [Parallel Time: 7.0 ms, GC Workers: 4]
      [GC Worker Start (ms): Min: 1000.1, Avg: 1000.1, Max: 1000.1, Diff: 0.0]
   [Other: 0.9 ms]
      [Ref Proc: 0.1 ms]
   [Eden: 24.0M(24.0M)->0.0B(20.0M) Survivors: 0.0B->3072.0K Heap: 24.5M(256.0M)->6144.0K(256.0M)]
 ${TIMES}`,
    ['Young (to-space exhausted)', 10, 24.5, 6],
  ),
  'G1 of Java 6': form(
    `
1.000: [GC pause (partial) (to-space overflow), 0.01000000 secs]
   [Parallel Time:   7.0 ms]
      [GC Worker Start Time (ms):  1000.1  1000.2
       Avg: 1000.1, Min: 1000.1, Max: 1000.2, Diff:   0.1]
   [ 10M->4096K(20M)]`,
    ['Mixed (to-space overflow)', 10, 10, 4],
  ),
  "G1's threads writing at once": form(
    `
1.000: 1.000: [GC concurrent-root-region-scan-start][Full GC (System.gc()) 1.000: [GC concurrent-root-region-scan-end, ${INNER}
 10M->4M(20M), ${END}
   [Eden: 1024.0K(8192.0K)->0.0B(8192.0K) Survivors: 0.0B->0.0B Heap: 10.5M(20.0M)->4.5M(20.0M)], [Metaspace: ${PERM}]
2.000: [GC pause (young)2.000: [GC concurrent-cleanup-end, ${INNER}
2.000: Total time for which application threads were stopped: 0.0010000 seconds
 10M->4M(20M), ${END}`,
    ['Full', 10, 10.5, 4.5],
    young,
  ),
  'Shenandoah without details': form(
    `
1.000: [Pause Init Mark, 0.400 ms]
1.000: [Concurrent marking (process weakrefs)Cancelling GC: Allocation Failure
 10M->11M(20M), 30.000 ms]
2.000: [Pause Final Mark (process weakrefs) 10M->4M(20M), 0,500 ms]
3.000: [Pause Full 10M->4M(20M), 10.000 ms], [Metaspace: ${PERM}]`,
    ['Init Mark', 0.4, NaN, NaN],
    ['Final Mark (process weakrefs)', 0.5, 10, 4],
    full,
  ),
  'Shenandoah with details': form(
    `
Trigger: Learning 1 of 5. Free (10M) is below initial threshold (14M)
1.000: [Pause Init Mark, start]
    Using 2 of 4 workers for init marking
1.001: [Pause Init Mark, 1.000 ms]
Trigger: Handle Allocation Failure
2.000: [Pause Degenerated GC (Outside of Cycle), start]
2.050: [Pause Degenerated GC (Outside of Cycle) 10M->4M(20M), 50.000 ms]`,
    ['Init Mark', 1, NaN, NaN],
    ['Degenerated GC (Outside of Cycle)', 50, 10, 4],
  ),
};

const at = (time: string) => `timestamp="2020-05-01T10:00:${time}"`;
const MB = 2 ** 20;
const memory = (usedMB: number) => `  <mem-info id="9" free="${(20 - usedMB) * MB}" total="${20 * MB}" percent="1" />`;
const collection = (type: string, before: number, after: number, within = '') => `
<gc-start id="5" type="${type}" contextid="4" ${at('01.000')}>
${memory(before)}
</gc-start>${within}
<gc-end id="8" type="${type}" contextid="4" durationms="4.000" usertimems="6.000" systemtimems="1.000" ${at('01.004')} activeThreads="2">
${memory(after)}
</gc-end>`;
const exclusive = (within: string) => `
<exclusive-start id="2" ${at('01.000')} intervalms="1000.000">
  <response-info timems="0.500" idlems="0.100" threads="1" lastid="01" lastname="main" />
</exclusive-start>${within}
<exclusive-end id="12" ${at('01.010')} durationms="10.000" />`;
const failedAllocation = `\n<af-start id="3" totalBytesRequested="32" ${at('01.000')} intervalms="1000.000" />`;
const space = (name: string, usedMB: number) =>
  `<${name} freebytes="${(10 - usedMB) * MB}" totalbytes="${10 * MB}" percent="1" />`;

const openj9 = {
  'a scavenge': form(exclusive(failedAllocation + collection('scavenge', 10, 4)), ['Scavenge', 10, 10, 4]),
  'a scavenge that turns into a global collection': form(
    exclusive(
      failedAllocation +
        collection('scavenge', 10, 9, '\n<warning details="aborted collection due to insufficient free space" />') +
        `\n<percolate-collect id="9" from="nursery" to="global" reason="previous scavenge aborted" ${at('01.004')}/>` +
        collection('global', 9, 4),
    ),
    ['Global (aborted)', 10, 10, 4],
  ),
  "the end of optavgpause's concurrent marking": form(
    `<concurrent-kickoff id="1" ${at('00.700')}>\n</concurrent-kickoff>` +
      exclusive(
        `\n<concurrent-collection-start id="3" ${at('01.000')} intervalms="1.0" />${collection('global', 10, 4)}`,
      ),
    ['Global', 10, 10, 4],
  ),
  balanced: form(
    exclusive(collection('partial gc', 10, 4)) + exclusive(collection('global mark phase', 5, 5)),
    ['Partial', 10, 10, 4],
    ['Global mark', 10, 5, 5],
  ),
  'a collection without its exclusive access': form(collection('global', 10, 4), ['Global', 4, 10, 4]),
  'the end of a pause alone': form(`<exclusive-end id="12" ${at('01.010')} durationms="10.000" />`, [
    'Exclusive access',
    10,
  ]),
  'a log on one line': form(exclusive(collection('scavenge', 10, 4)).replaceAll('\n', ''), ['Scavenge', 10, 10, 4]),
  'tags that a formatter has broken': form(
    exclusive(collection('scavenge', 10, 4)).replaceAll(' durationms', '\n    durationms'),
    ['Scavenge', 10, 10, 4],
  ),
  metronome: form(
    `
<attribute name="maxHeapSize" value="0x1400000" />
<gc-op id="2" type="heartbeat" contextid="1" ${at('01.000')}>
  <quanta quantumCount="4" quantumType="mark" minTimeMs="1.000" meanTimeMs="2.500" maxTimeMs="4.000" maxTimestampMs="900.0" />
  <free-mem type="heap" minBytes="${8 * MB}" meanBytes="${9 * MB}" maxBytes="${10 * MB}" />
</gc-op>
<gc-op id="3" type="syncgc" timems="10.000" contextid="1" ${at('02.000')}>
  <syncgc-info reason="out of memory" totalBytesRequested="32" exclusiveaccessTimeMs="0.010" threadPriority="11" />
  <free-mem-delta type="heap" bytesBefore="${10 * MB}" bytesAfter="${16 * MB}" />
</gc-op>`,
    ...[4, 1, 2.5, 2.5].map((ms): Pause => ['Quantum', ms, NaN, NaN]),
    ['Synchronous', 10, 10, 4],
  ),
  "the stanzas of IBM's Java 5 and 6": form(
    `
<af type="nursery" id="1" timestamp="Fri May 01 10:00:01 2009" intervalms="0.000">
  <time exclusiveaccessms="0.050" />
  ${space('nursery', 8)}
  ${space('tenured', 2)}
  <gc type="scavenger" id="1" totalid="1" intervalms="0.000">
    <tenured objectcount="10" bytes="${MB}" />
    ${space('nursery', 1)}
    ${space('tenured', 3)}
    <time totalms="9.000" />
  </gc>
  ${space('nursery', 2)}
  ${space('tenured', 3)}
  <time totalms="10.000" />
</af>
<con event="kickoff" timestamp="May 01 10:00:02 2009">
</con>
<con event="collection" id="1" timestamp="May 01 10:00:03 2009" intervalms="0.000">
  ${space('tenured', 10)}
  <con event="final card cleaning">
    <stats cardscleaned="1" traced="1" durationms="1.000" />
  </con>
  <gc type="global" id="1" totalid="2" intervalms="0.000">
    <timesms mark="5.000" sweep="2.000" compact="0.000" total="7.000" />
    ${space('tenured', 4)}
  </gc>
  <time totalms="20.000" />
</con>
<sys id="1" timestamp="May 01 10:00:04 2009" intervalms="0.000">
  ${space('tenured', 5)}
  <gc type="global" id="2" totalid="3" intervalms="1000.000">
    ${space('tenured', 4)}
  </gc>
  <time totalms="30.000" />
</sys>`,
    ['Scavenge', 10, 10, 4],
    ['Global', 20, 10, 4],
    ['Global', 30, 5, 4],
  ),
};

export const FORMS = { legacy, openj9 };
