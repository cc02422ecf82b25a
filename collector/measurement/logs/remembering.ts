/** A log repeats a few dozen names, so what one means is worked out once. */

const MAX_REMEMBERED = 512;

export function remembering<Meaning>(meaningOf: (name: string) => Meaning): (name: string) => Meaning {
  const known = new Map<string, Meaning>();
  return (name) => {
    let meaning = known.get(name);
    if (meaning === undefined) {
      if (known.size === MAX_REMEMBERED) known.clear();
      known.set(name, (meaning = meaningOf(name)));
    }
    return meaning;
  };
}
