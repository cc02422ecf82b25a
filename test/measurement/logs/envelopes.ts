/** What log shippers, consoles and terminals make of a program's lines. */

/** `source` names the container. */
export interface Shipped {
  readonly text: string;
  readonly source: string;
}

const json = JSON.stringify;
const msOf = (index: number) => Date.UTC(2031, 2, 4, 5, 6, 7) + 37 * index;
const iso = (index: number) => new Date(msOf(index)).toISOString();
const nanos = (index: number) => iso(index).replace('Z', '000000Z');
const cell = (text: string) => `"${text.replaceAll('"', '""')}"`;
/** Go's encoder also escapes what is special in HTML. */
const goJson = (value: unknown) =>
  json(value).replaceAll(/[<>&]/g, (sign) => `\\u00${sign.charCodeAt(0).toString(16)}`);

type Envelope = (lines: readonly Shipped[]) => string[];
const each =
  (wrap: (text: string, index: number, source: string) => string, ...header: string[]): Envelope =>
  (lines) => [...header, ...lines.map(({ text, source }, index) => wrap(text, index, source))];
const document =
  (make: (lines: readonly Shipped[]) => unknown, indent?: number): Envelope =>
  (lines) =>
    json(make(lines), null, indent).split('\n');

const docker = (text: string, index: number) => goJson({ log: `${text}\n`, stream: 'stdout', time: nanos(index) });
const cri = (text: string, index: number) => `${nanos(index)} stdout F ${text}`;

/** Those that say which container a line is from. */
export const NAMING_ENVELOPES: Record<string, Envelope> = {
  'docker compose': each((text, _, source) => `\x1b[36m${source.padEnd(8)}|\x1b[0m ${text}`),
  'docker compose -t': each((text, index, source) => `${source}  | ${nanos(index)} ${text}`),
  'kubectl --prefix': each((text, _, source) => `[pod/${source}/app] ${text}`),
  stern: each((text, _, source) => `${source} app ${text}`),
  syslog: each((text, index, source) => `Mar  4 ${iso(index).slice(11, 19)} host1 ${source}[812]: ${text}`),
  'RFC 5424': each((text, index, source) => `<14>1 ${iso(index)} host1 ${source} 812 - - ${text}`),
  Heroku: each((text, index, source) => `${iso(index).replace('Z', '+00:00')} app[${source}]: ${text}`),
  'aws logs tail': each((text, index, source) => `${iso(index).replace('Z', '000+00:00')} ecs/app/${source} ${text}`),
  'gh run view --log': each((text, index, source) => `${source}\tRun tests\t${nanos(index)} ${text}`),
  logfmt: each((text, index, source) => `ts=${iso(index)} level=info msg=${json(text)} pod=${source}`),
  journald: each((text, index, source) =>
    json({ __REALTIME_TIMESTAMP: `${msOf(index)}000`, MESSAGE: text, _PID: '812', CONTAINER_NAME: source }),
  ),
  'journald, with colours': each((text, _, source) =>
    json({ MESSAGE: [...Buffer.from(`\x1b[0m${text}`)], CONTAINER_NAME: source }),
  ),
  'Fluent Bit': each((text, index, source) => json({ log: cri(text, index), kubernetes: { pod_name: source } })),
  'go test -json': each((text, index, source) =>
    goJson({ Time: iso(index), Action: 'output', Package: source, Output: `${text}\n` }),
  ),
  'CloudWatch events': document(
    (lines) => ({
      events: lines.map(({ text, source }, index) => ({
        logStreamName: source,
        timestamp: msOf(index),
        message: text,
      })),
      searchedLogStreams: [],
    }),
    4,
  ),
  'Google Cloud': document(
    (lines) =>
      lines.map(({ text, source }, index) => ({
        insertId: `id${index}`,
        textPayload: text,
        resource: { labels: { pod_name: source }, type: 'k8s_container' },
      })),
    2,
  ),
  Loki: document((lines) => ({
    data: {
      result: [...new Set(lines.map(({ source }) => source))].map((pod) => ({
        stream: { pod },
        values: lines.flatMap(({ text, source }, index) => (source === pod ? [[`${msOf(index)}000000`, text]] : [])),
      })),
    },
  })),
  Elasticsearch: document((lines) => ({
    hits: {
      hits: lines.map(({ text, source }) => ({ _source: { message: text, event: { original: text }, host: source } })),
    },
  })),
  'Datadog CSV': each(
    (text, index, source) => [iso(index), source, 'shop', text].map(cell).join(),
    'Date,Host,Service,Message',
  ),
  'Splunk CSV of Docker': each(
    (text, index, source) => `${cell(docker(text, index))},${iso(index)},${source}`,
    '"_raw","_time",host',
  ),
  'CSV with semicolons and a title': each(
    (text, index, source) => `${index};${/[";]/.test(text) ? cell(text) : text};${source}`,
    'Search results',
    'Row;Text;Pod',
  ),
};

const wrapped =
  (wrap: (text: string) => string[]): Envelope =>
  (lines) =>
    lines.flatMap(({ text }) => wrap(text));

const folded = (text: string) => text.match(/.{1,100}$|.{1,99} |.{100}/g) ?? [];

export const ENVELOPES: Record<string, Envelope> = {
  ...NAMING_ENVELOPES,
  Docker: each(docker),
  'Docker, in parts': (lines) =>
    lines.flatMap(({ text }, index) =>
      index % 3 === 2 ? [json({ log: text.slice(0, 30) }), docker(text.slice(30), index)] : docker(text, index),
    ),
  Kubernetes: each(cri),
  'JSON after a prefix': each((text, index) => cri(json({ level: 'info', msg: text }), index)),
  'JSON in JSON': each((text, index) => json({ timestamp: msOf(index), message: docker(text, index) })),
  'an array of strings': document((lines) => lines.map(({ text }) => text), 1),
  'CloudWatch Logs Insights': document((lines) => ({
    results: lines.map(({ text }, index) => [
      { field: '@message', value: text },
      { field: '@ptr', value: `CmAK${index}` },
    ]),
  })),
  'one JSON string': document((lines) => ({ stdout: lines.map(({ text }) => `${text}\n`).join('') })),
  'GitHub Actions': each((text, index) => `${nanos(index)} ${text}`),
  Jenkins: each((text, index) => `[${iso(index)}] ${text}`),
  "a logger's layout": each((text, index) => `${iso(index).replace('T', ' ').replace('.', ',')} INFO [stdout] ${text}`),
  'cat -n': each((text, index) => `${String(index + 1).padStart(6)}\t${text}`),
  'a web page': each((text) => text.replaceAll('<', '&lt;').replaceAll('>', '&gt;')),
  'a quotation': each((text) => `> ${text}`),
  'an indented block': each((text) => `    ${text}`),
  'CSV without a header': each((text, index) => `${msOf(index)},${cell(text)}`),
  'tab-separated': each((text, index) => `EVENTS\t${msOf(index)}\t${text.replaceAll('\t', ' ')}\t${msOf(index)}`),
  'a terminal of 80 columns': wrapped((text) => text.match(/.{1,80}/g) ?? []),
  'a terminal of 120 columns': wrapped((text) => text.match(/.{1,120}/g) ?? []),
  'fold -s': wrapped(folded),
  'a mail that is quoted': wrapped((text) => folded(text).map((piece) => `> ${piece}`)),
  'a page that breaks at hyphens too': wrapped((text) => text.match(/.{1,72}$|.{1,71}(?: |(?<=[\w)])-)|.{72}/g) ?? []),
  Markdown: each((text) => text.replaceAll(/[[\]<>_*]/g, String.raw`\$&`)),
};
