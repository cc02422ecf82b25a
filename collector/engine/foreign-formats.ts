/** Files that users will try and that are not read. Each is named for what it is, with what to record instead. */
import type { InputFile } from '../files/format';

interface ForeignFormat {
  /** Tested against the first bytes, one character a byte. */
  readonly magic?: RegExp;
  /** Tested against the head as text. */
  readonly text?: RegExp;
  /** Completes `This is ...`. */
  readonly what: string;
  readonly instead: string;
}

const MAGIC_BYTES = 64;

const JAVA =
  'Record a GC log with -Xlog:gc*:file=gc.log, or allocations with "gclens profile --out FILE.gcrun -- java ...".';
const NODE = 'Record allocations with "gclens profile --out FILE.gcrun -- node ...", or a GC log with node --trace-gc.';
const NATIVE = 'Record allocations with heaptrack, mtrace or "valgrind --trace-malloc=yes".';
const DOTNET = 'No recording of .NET is read: open it in PerfView or Visual Studio.';
const UNPACK = 'Unpack it first, or use gzip, zstd or zip.';

/** The first that fits names the file. */
const FOREIGN_FORMATS: readonly ForeignFormat[] = [
  {
    magic: /^Nettrace|^.{4}!FastSerialization/s,
    what: 'a .NET trace or heap dump (.nettrace, .gcdump)',
    instead: DOTNET,
  },
  { magic: /^JAVA PROFILE \d/, what: 'a Java heap dump (.hprof)', instead: `Eclipse MAT reads those. ${JAVA}` },
  {
    magic: /^..portable heap dump/s,
    what: 'an OpenJ9 heap dump (.phd)',
    instead: 'Record with -Xverbosegclog:gc.xml.',
  },
  { magic: /^\xca\xfe\xba\xbe/, what: 'a compiled program', instead: JAVA },
  { magic: /^.ELF|^MZ.\0|^[\xce\xcf]\xfa\xed\xfe/s, what: 'a compiled program or a core dump', instead: NATIVE },
  { magic: /^MDMP/, what: 'a Windows memory dump', instead: 'Record a GC log or a trace while the program runs.' },
  { magic: /^PERFILE2/, what: 'a CPU profile of perf (perf.data)', instead: NATIVE },
  {
    magic: /^go1\.\d+ heap dump/,
    what: 'a Go heap dump',
    instead: 'Record a heap profile with runtime/pprof, or a GC log with GODEBUG=gctrace=1.',
  },
  { magic: /^memray\0/, what: 'a Memray capture', instead: `"memray flamegraph" reads those. ${NATIVE}` },
  { magic: /^BZh\d1AY/, what: 'a bzip2 file', instead: UNPACK },
  { magic: /^\xfd7zXZ\0/, what: 'an xz file', instead: UNPACK },
  { magic: /^7z\xbc\xaf|^Rar!/, what: 'a 7-Zip or RAR archive', instead: UNPACK },
  { magic: /^\x89PNG|^\xff\xd8\xff|^%PDF-/, what: 'a picture or a PDF', instead: 'Open the text of the log itself.' },

  {
    text: /^\s*\{\s*"nodes"\s*:\s*\[\s*\{[^]{0,200}?"callFrame"/,
    what: 'a CPU profile of V8 (.cpuprofile)',
    instead: NODE,
  },
  { text: /^v8-version,\d/, what: 'a CPU profile of V8 (node --prof)', instead: NODE },
  { text: /^\s*\{\s*"header"\s*:\s*\{\s*"reportVersion"/, what: 'a diagnostic report of Node', instead: NODE },
  {
    text: /"traceEvents"\s*:\s*\[|^\s*\[\s*\{[^]{0,400}?"ph"\s*:\s*"/,
    what: "a trace in Chrome's format",
    instead: NODE,
  },
  {
    text: /speedscope\.app\/file-format/,
    what: 'a speedscope profile',
    instead: 'Open the recording that it was made from.',
  },
  {
    text: /^desc: .*\r?\ncmd: .*\r?\ntime_unit: /,
    what: "the output of Valgrind's massif",
    instead: `It has totals, and not each allocation. ${NATIVE}`,
  },
  { text: /^\s*\{\s*"dhatFileVersion"/, what: "the output of Valgrind's DHAT", instead: NATIVE },
  { text: /^# callgrind format|^events: Ir\b/m, what: 'a CPU profile of callgrind or cachegrind', instead: NATIVE },
  {
    text: /^heap_v2\/\d|^heap profile: .*@ heap(?:profile|_v2)/,
    what: 'a heap profile of jemalloc or tcmalloc',
    instead: NATIVE,
  },
  {
    text: / GC freed \d+(?:\(\d+[KMG]?B\)|[KMG]?B) AllocSpace|\bGC_(?:CONCURRENT|FOR_M?ALLOC|EXPLICIT) freed /,
    what: 'an Android log',
    instead: `Android Studio's memory profiler shows those collections. For the same code on a JVM: ${JAVA}`,
  },
  {
    text: /^# (?:A fatal error has been detected by|There is insufficient memory for) the Java/m,
    what: "a JVM's crash report (hs_err)",
    instead: JAVA,
  },
  { text: /^0SECTION +TITLE subcomponent/m, what: 'an OpenJ9 javacore', instead: 'Record with -Xverbosegclog:gc.xml.' },
  { text: /^Full thread dump /m, what: 'a Java thread dump', instead: JAVA },
  { text: /^ *num +#instances +#bytes +class name/m, what: 'a Java class histogram', instead: JAVA },
  {
    text: /^(?:Timestamp)? +S0C? +S1C? +(?:S0U|E) /m,
    what: 'the output of jstat',
    instead: `It has running totals, and no pauses. ${JAVA}`,
  },
  { text: /^Native Memory Tracking:/m, what: "a JVM's report of native memory", instead: JAVA },
  {
    text: /\[memory ?\] .*(?:\b[YO]C#\d|GC mode: |GC \d+K->)/,
    what: 'a GC log of JRockit',
    instead: `On HotSpot: ${JAVA}`,
  },
  {
    text: /^<(?:AF|GC|CON)[[(]\d+[\])]: /m,
    what: "a GC log of IBM's Java 1.4 or earlier",
    instead: 'On Java 5 or later, record with -Xverbosegclog:gc.xml.',
  },
  {
    text: /^<GC: -?\d+ +\d/m,
    what: "a GC log of HP-UX's -Xverbosegc",
    instead: 'Record with -XX:+PrintGCDetails -Xloggc:gc.log.',
  },
  {
    text: /^\[(?:Incremental|Full) GC \(Collect\w+\)|GC\(\d+\) (?:Pause )?(?:Incremental|Full) GC \(/m,
    what: 'a GC log of a GraalVM native image',
    instead: `On a JVM: ${JAVA}`,
  },
  {
    text: /\bgc\d+\(\d+\): \d+(?:\+\d+){2,3} [mu]s, /,
    what: 'a GC log of Go 1.4 or earlier',
    instead: 'Build with Go 1.5 or later, and record with GODEBUG=gctrace=1.',
  },
  {
    text: /^gc: collecting generation \d/m,
    what: "a log of CPython's cycle collector",
    instead: `On PyPy, record with PYPYLOG=gc:gc.log. On CPython: ${NATIVE}`,
  },
  { text: /^GC \d+ invokes\.\r?$/m, what: "a report of Ruby's GC::Profiler", instead: NATIVE },
  {
    text: /\bGC_(?:MINOR|MAJOR\w*): \(/,
    what: "a GC log of Mono's SGen",
    instead: "Mono's own log profiler reports on its collections.",
  },
];

/** A message for a file that no reader took, if it is known what the file is. */
export function foreignFormatMessage({ head, headText }: Pick<InputFile, 'head' | 'headText'>): string | undefined {
  const start = String.fromCharCode(...head.subarray(0, MAGIC_BYTES));
  const format = FOREIGN_FORMATS.find(({ magic, text }) => magic?.test(start) ?? text?.test(headText));
  return format && `This is ${format.what}, which GC Lens does not read. ${format.instead}`;
}
