/** logfmt, with the runtime's text in quotes: `time=12:00 msg="gc 1 @0.1s ..."`. Without quotes it is a prefix. */
import { type LineSink, type Recognizer, unwrap } from './envelope';
import { MessageKeys, MessageLines, unescaped } from './messages';
import { joinSources, sourceInPrefix, sourceRank } from './sources';

const PAIR = /(?<![^\s,])([\w.@-]{1,64})=(?:"([^"\\]*(?:\\.[^"\\]*)*)"?|([^\s,]*))/g;
const MAX_LENGTH = 2 ** 20;

export const recognizeLogfmt: Recognizer = (sample, stampOf) => {
  if (!sample.some(({ text }) => text.includes('="'))) return undefined;
  const keys = new MessageKeys(stampOf);
  const envelope = (inner: LineSink): LineSink => {
    const lines = new MessageLines(inner);
    return {
      push(text, outerSource, line, follows) {
        const pairs = text.includes('="') && text.length < MAX_LENGTH ? [...text.matchAll(PAIR)] : [];
        const quoted = pairs.flatMap(([, key, raw]) => (raw === undefined ? [] : [{ key, raw }]));
        const message = keys.messagesOf(quoted).at(0);
        if (!message) return inner.push(text, outerSource, line, follows);
        const parts = pairs.filter(([, key]) => sourceRank(key) !== undefined).map((pair) => pair[2] ?? pair[3]);
        const source = joinSources(outerSource, sourceInPrefix(text.slice(0, pairs[0].index)), ...parts);
        lines.push(unescaped(message.raw), source, line);
      },
      end() {
        lines.flush();
        inner.end();
      },
    };
  };
  unwrap(envelope, sample);
  return keys.usual === undefined ? undefined : envelope;
};
