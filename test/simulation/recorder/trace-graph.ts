import fs from 'node:fs';

export interface TraceObject {
  bytes: number;
  /** `file:line`, without folders. */
  site: string;
  slots: (TraceObject | undefined)[];
}

/** A reading of a trace that shares nothing with replay. `onAllocate` is called before each object is added. */
export function readTrace(
  trace: string,
  onAllocate?: (object: TraceObject, roots: () => TraceObject[], retained: Set<TraceObject>) => void,
) {
  const sites = new Map<string, string>();
  const objects: TraceObject[] = [];
  const variables = new Map<string, TraceObject | undefined>();
  const retained = new Set<TraceObject>();
  const roots = () => [...variables.values(), ...retained].filter((object) => object !== undefined);
  for (const line of fs.readFileSync(trace, 'utf8').split('\n')) {
    const [operation, id, second, third, site] = line.split(' ');
    if (operation === 'site') sites.set(id, /([^/\\"]+)" (\d+)/.exec(line)?.slice(1).join(':') ?? '');
    else if (operation === 'w') objects[+id].slots[+second] = objects[+third];
    else if (operation === 'root') variables.set(id, objects[+second]);
    else if (operation === '+') retained.add(objects[+id]);
    else if (operation === '-') retained.delete(objects[+id]);
    else if (operation === 'a' || operation === 'prebuilt') {
      const object = { bytes: +second, site: sites.get(site) ?? '', slots: [] };
      if (operation === 'a') onAllocate?.(object, roots, retained);
      else variables.set(`prebuilt ${id}`, object);
      objects[+id] = object;
    }
  }
  return { objects: objects.filter(({ site }) => site), roots: roots(), variables: [...variables.values()] };
}

export function reachable(roots: TraceObject[]) {
  const found = new Set(roots);
  for (const { slots } of found) for (const child of slots) if (child) found.add(child);
  return [...found];
}

/** What the object holds, in itself or in its backing stores, which are in slots 0 and 1. */
function childrenOf({ slots: [properties, contents, ...fields] }: TraceObject) {
  return [...fields, ...(properties?.slots ?? []), ...(contents?.slots ?? [])].filter((child) => child !== undefined);
}

/** Walks a real structure and its image in the trace side by side. A reference is found if both ends pair up. */
export function referencesFound(result: object, image: TraceObject) {
  const images = new Map<object, TraceObject | undefined>([[result, image]]);
  const originals = new Map<TraceObject | undefined, object>([[image, result]]);
  let [found, all] = [0, 0];
  for (const [object, twin] of images) {
    const children = Object.values(object).filter((value) => Object(value) === value);
    const twins = twin ? childrenOf(twin) : [];
    children.forEach((child, at) => {
      if (!images.has(child)) images.set(child, originals.has(twins[at]) ? undefined : twins[at]);
      if (!originals.has(twins[at])) originals.set(twins[at], child);
      if (twins[at] && images.get(child) === twins[at]) found++;
      all++;
    });
  }
  return { found, all };
}
