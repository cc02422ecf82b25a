/** The verbose XML of OpenJ9, and of IBM's J9 before it. */
import type { LogFacts, LogFormat, Stamp, TextReader, Verdict } from '../../logs/log';
import type { Readings } from '../../readings';
import { LogRecorder } from '../log-recorder';
import { Losses } from '../losses';
import { ExclusiveAccess } from './exclusive';
import { Metronome } from './metronome';
import { Stanzas } from './stanzas';
import type { Dialect } from './stop';
import { stampOf, type Tag, Tags } from './tags';

const VERBOSE_GC =
  /<(?:verbosegc[ >]|exclusive-(?:start|end) id=|(?:af|sys|cycle|gc)-start [^<>]*timestamp=|gc-op id=|af type="|sys id="|con event="|gc type="(?:heartbeat|synchgc))/;
const POLICY = /^-Xgcpolicy:(\w{1,20})$/;
/** Where the header has been rotated away. */
const SIGNS: readonly (readonly [RegExp, string])[] = [
  [/^(?:Scavenge|Nursery)/, 'gencon'],
  [/^(?:Partial|Global mark|Eden)/, 'balanced'],
  [/^(?:Quantum|Synchronous)/, 'metronome'],
];
const RECORD_WITH = 'Record with -Xverbosegclog:gc.xml.';

class OpenJ9Reader implements TextReader {
  private readonly recorder: LogRecorder;
  private readonly tags = new Tags();
  private readonly losses: Losses;
  private readonly metronome: Metronome;
  private readonly dialects: readonly Dialect[];
  private policy: string | undefined;
  private sawHeader = false;
  private hasClock = false;

  constructor(private readonly readings: Readings) {
    const recorder = (this.recorder = new LogRecorder(readings));
    const losses = (this.losses = new Losses(readings));
    this.metronome = new Metronome(recorder, losses);
    this.dialects = [this.metronome, new ExclusiveAccess(recorder, losses), new Stanzas(recorder, losses)];
  }

  line(text: string, stamp: Stamp | undefined): Verdict {
    this.hasClock ||= stamp !== undefined;
    if (this.tags.read(text, this.take)) return text.endsWith('>') ? 'used' : 'unused';
    if (this.recorder.errors.read(text)) return 'used';
    return /^\s*<[?!]/.test(text) ? 'unused' : 'foreign';
  }

  interrupt(): void {
    for (const dialect of this.dialects) dialect.interrupt();
    this.recorder.interrupt();
  }

  facts(): LogFacts {
    const { readings, recorder, losses } = this;
    const policy = this.policy ?? SIGNS.find(([sign]) => recorder.hasNamed(sign))?.[1];
    const common = recorder.facts();
    const isOpen = this.dialects.some(({ openLine }) => openLine !== undefined);
    return {
      ...common,
      collector: policy === undefined ? 'OpenJ9' : `OpenJ9 ${policy}`,
      logsPauses: readings.pauses.kind.length > 0 || (this.sawHeader && !isOpen && !losses.any),
      growthIsAllocation: !recorder.freesConcurrently,
      missing: {
        pauses: isOpen || losses.any ? Losses.NONE_WHOLE : `No pause is logged. ${RECORD_WITH}`,
        memory: 'The log has no collection that gives the size of the heap.',
        arenas: 'The log has no collection that gives its generations.',
        ...(!this.hasClock && { time: 'No timestamp could be read, so pauses are laid end to end.' }),
      },
      notes: [
        'The log does not give its time zone, so its times are read as UTC.',
        ...(this.metronome.sawQuanta
          ? [
              "Metronome's quanta have their logged count, total and maximum. Their places and percentiles are estimates.",
            ]
          : []),
        ...common.notes,
      ],
      warnings: losses.warnings,
    };
  }

  private readonly take = (tag: Tag): void => {
    for (const dialect of this.dialects) if (dialect.take(tag)) return;
    const { runtime } = this.recorder;
    if (tag.name === 'attribute') this.setting(tag);
    else if (tag.name === 'verbosegc') runtime.version = tag.text('version');
    else if (tag.name === 'initialized') this.sawHeader = true;
    else if (tag.name === 'out-of-memory') this.recorder.errors.add('Out of memory');
  };

  private setting(tag: Tag): void {
    const { runtime } = this.recorder;
    const [name, value] = [tag.text('name'), tag.number('value')];
    if (name === 'gcPolicy') this.policy = POLICY.exec(tag.text('value') ?? '')?.[1];
    else if (name === 'maxHeapSize' && value > 0) runtime.heapLimitBytes = value;
    else if ((name === 'numCPUs' || name === 'numCPUs active') && value > 0) runtime.cpus = value;
  }
}

export const OPENJ9_LOG: LogFormat = {
  name: 'openj9',
  title: "OpenJ9's and IBM J9's verbose XML (-Xverbosegclog)",
  kind: 'log',
  detect: ({ headText }) => VERBOSE_GC.test(headText),
  open: (readings) => new OpenJ9Reader(readings),
  stamper: () => stampOf,
};
