/** Traces whose only way into a structure keeps moving. Each builds `n` objects that stay alive, and drops `n` more. */

type Shape = (n: number) => Iterable<string>;

const [NEXT, PREVIOUS, EXTRA] = [0, 1, 2];

function* list(n: number, more: (node: number) => string[] = () => []) {
  for (let node = 1; node <= n; node++) {
    yield `a ${node} 32 3`;
    if (node > 1) yield* [`w ${node} ${PREVIOUS} ${node - 1}`, `w ${node - 1} ${NEXT} ${node}`];
    yield* [...more(node), `root 1 ${node}`];
  }
}

/** Each step is followed by an allocation, at which deaths are worked out. */
function* walk(n: number, step: (index: number) => string[]) {
  for (let index = 0; index < n; index++) yield* [...step(index), `a ${n + 1 + index} 16 0`];
}

function* joined(...parts: Iterable<string>[]) {
  for (const part of parts) yield* part;
}

function* tree(n: number) {
  yield* ['a 1 32 3', 'root 1 1'];
  for (let node = 2; node <= n; node++)
    yield* [`a ${node} 32 3`, `w ${node >> 1} ${node & 1} ${node}`, `w ${node} ${EXTRA} ${node >> 1}`];
}

function* star(n: number) {
  yield* [`a 1 ${16 + 4 * n} ${n}`, 'root 1 1'];
  for (let node = 2; node <= n; node++) yield* [`a ${node} 32 1`, `w 1 ${node - 1} ${node}`, `w ${node} 0 1`];
}

const back = (n: number) => walk(n, (index) => [`root 1 ${n - index}`]);

export const SHAPES: Record<string, Shape> = {
  'a root walks back along a list': (n) => joined(list(n), back(n)),
  'a root goes three back and two on': (n) =>
    joined(
      list(n),
      walk(n, (index) => [`root 1 ${n - (index >> 1) - 3 * (index & 1)}`]),
    ),
  'two roots take turns along a list': (n) =>
    joined(
      list(n),
      walk(n, (index) => [`root ${1 + (index & 1)} ${n - index}`]),
    ),
  "an iterator's field walks back along a list": (n) => {
    const iterator = 2 * n + 1;
    const start = [`a ${iterator} 32 1`, `w ${iterator} 0 ${n}`, `root 1 ${iterator}`];
    return joined(
      list(n),
      start,
      walk(n, (index) => [`w ${iterator} 0 ${n - index}`]),
      [`root 1 1`],
    );
  },
  'a root walks back along a list whose nodes all point to its head': (n) =>
    joined(
      list(n, (node) => [`w ${node} ${EXTRA} 1`]),
      back(n),
    ),
  'a root walks back along a list, and much else is held meanwhile': (n) => {
    const others = [...Array.from({ length: 10 }, () => 'root 2 2'), 'root 2 0'];
    return joined(
      list(n),
      walk(n, (index) => [`root 1 ${n - index}`, ...others]),
    );
  },
  'a root jumps among the leaves of a tree with parent pointers': (n) =>
    joined(
      tree(n),
      walk(n, (index) => [`root 1 ${n - ((index * 7919) % (n >> 1))}`]),
    ),
  'a root goes to and from the children of a wide array': (n) =>
    joined(
      star(n),
      walk(n, (index) => [`root 1 ${index & 1 ? 1 : 2 + ((index * 7919) % (n - 1))}`]),
    ),
};
