/** Indexes are built on first use, and last as long as the part of the Run that they index. A Run never changes. */

export function cached<Key extends object, Value>(build: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    if (!values.has(key)) values.set(key, build(key));
    return values.get(key) as Value;
  };
}
