/**
 * Keeps a slow path out of the fast path that calls it. V8 inlines whatever was frequent when it compiled, as slow paths
 * are at the start of a run, and then finds the fast path too large to inline in its turn. It never looks through a proxy.
 */
export function outOfLine<Call extends (...args: never[]) => unknown>(slowPath: Call): Call {
  return new Proxy(slowPath, {});
}
