// Answers requests, and remembers each answer. The key includes the request's id, so no answer is ever found again,
// and none is ever removed. Record it, and the findings name the line that makes the answers.

const cache = new Map();

function parse(id) {
  const segments = `/users/${id % 50}/orders`.split('/');
  return { id, user: Number(segments[2]), segments };
}

function answer(request) {
  const key = `${request.user}:${request.id}`;
  if (!cache.has(key)) {
    cache.set(key, { status: 200, orders: [request.user, request.user * 2, request.user * 3] });
  }
  return cache.get(key);
}

let total = 0;
for (let id = 0; id < 40_000; id++) total += answer(parse(id)).orders[1];
console.log(`total ${total}, ${cache.size} answers cached`);
