/** A log repeats a few dozen names, so what one means is worked out once. */

const MAX_REMEMBERED = 512;

export function remembering<Meaning>(meaningOf: (name: string) => Meaning): (name: string) => Meaning {
  const known = new Map<string, Meaning>();
  let last: { readonly name: string; readonly meaning: Meaning } | undefined;
  return (name) => {
    if (name === last?.name) return last.meaning;
    let meaning = known.get(name);
    if (meaning === undefined) {
      if (known.size === MAX_REMEMBERED) known.clear();
      known.set(name, (meaning = meaningOf(name)));
    }
    return (last = { name, meaning }).meaning;
  };
}
