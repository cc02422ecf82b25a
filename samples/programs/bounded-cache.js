// leaking-cache.js, fixed: once the cache is full, each new answer pushes out the oldest.

const CAPACITY = 500;
const cache = new Map();

function parse(id) {
  const segments = `/users/${id % 50}/orders`.split('/');
  return { id, user: Number(segments[2]), segments };
}

function answer(request) {
  const key = `${request.user}:${request.id}`;
  if (!cache.has(key)) {
    if (cache.size === CAPACITY) cache.delete(cache.keys().next().value);
    cache.set(key, { status: 200, orders: [request.user, request.user * 2, request.user * 3] });
  }
  return cache.get(key);
}

let total = 0;
for (let id = 0; id < 40_000; id++) total += answer(parse(id)).orders[1];
console.log(`total ${total}, ${cache.size} answers cached`);
