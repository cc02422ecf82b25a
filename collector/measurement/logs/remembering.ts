/** A log repeats a few dozen names, so what one means is worked out once. */

const MAX_REMEMBERED = 512;

export function remembering<Meaning>(meaningOf: (name: string) => Meaning): (name: string) => Meaning {
  const known = new Map<string, Meaning>();
  let lastName: string | undefined;
  let lastMeaning: Meaning | undefined;
  return (name) => {
    let meaning = name === lastName ? lastMeaning : known.get(name);
    if (meaning === undefined) {
      if (known.size === MAX_REMEMBERED) known.clear();
      known.set(name, (meaning = meaningOf(name)));
    }
    lastName = name;
    return (lastMeaning = meaning);
  };
}
