/** The Sun and the four outer planets under gravity. Every field and every named result is a boxed number. */
import { type Heap, workload } from 'gclens/workload';

const POSITION = 0;
const VELOCITY = 3;
const MASS = 6;
const FIELDS = 7;
const AXES = [0, 1, 2];

const SOLAR_MASS = 4 * Math.PI ** 2;
const DAYS_PER_YEAR = 365.24;
const STEP_YEARS = 0.01;

/** Position in astronomical units, velocity in those a day, and mass in suns. */
// prettier-ignore
const BODIES = [
  [0, 0, 0, 0, 0, 0, 1],
  [4.841431442464721, -1.1603200440274284, -0.10362204447112311,
    0.001660076642744037, 0.007699011184197404, -0.0000690460016972063, 0.0009547919384243266],
  [8.34336671824458, 4.124798564124305, -0.4035234171143214,
    -0.002767425107268624, 0.004998528012349172, 0.00002304172975737639, 0.0002858859806661308],
  [12.894369562139131, -15.111151401698631, -0.22330757889265573,
    0.002964601375647612, 0.0023784717395948095, -0.00002965895685402376, 0.00004366244043351563],
  [15.379697114850917, -25.919314609987964, 0.17925877295037118,
    0.0026806777249038932, 0.001628241700382423, -0.00009515922545197159, 0.00005151389020466115],
];

/** A body is named by its entry on the shadow stack. */
function get(heap: Heap, body: number, field: number): number {
  return heap.unboxNumber(heap.load(heap.getStack(body), field));
}

function createBody(heap: Heap, values: number[]): number {
  const body = heap.push(heap.allocate(FIELDS));
  values.forEach((value, field) => {
    const box = heap.boxNumber(value * (field === MASS ? SOLAR_MASS : field >= VELOCITY ? DAYS_PER_YEAR : 1));
    heap.store(heap.getStack(body), field, box);
  });
  return body;
}

function accelerate(heap: Heap, body: number, axis: number, change: number): void {
  const velocity = heap.boxNumber(get(heap, body, VELOCITY + axis) + change);
  heap.store(heap.getStack(body), VELOCITY + axis, velocity);
}

function attract(heap: Heap, a: number, b: number): void {
  const apart = AXES.map((axis) => heap.push(heap.boxNumber(get(heap, a, axis) - get(heap, b, axis))));
  const squared = apart.reduce((sum, entry) => sum + heap.unboxNumber(heap.getStack(entry)) ** 2, 0);
  const strength = heap.unboxNumber(heap.boxNumber(STEP_YEARS / (squared * Math.sqrt(squared))));
  for (let axis = AXES.length - 1; axis >= 0; axis--) {
    const pull = heap.unboxNumber(heap.pop()) * strength;
    accelerate(heap, a, axis, -pull * get(heap, b, MASS));
    accelerate(heap, b, axis, pull * get(heap, a, MASS));
  }
}

function move(heap: Heap, body: number): void {
  for (const axis of AXES) {
    const position = heap.boxNumber(get(heap, body, POSITION + axis) + STEP_YEARS * get(heap, body, VELOCITY + axis));
    heap.store(heap.getStack(body), POSITION + axis, position);
  }
}

function energy(heap: Heap, bodies: number[], pairs: number[][]): number {
  let total = 0;
  for (const body of bodies) {
    total += (get(heap, body, MASS) * Math.hypot(...AXES.map((axis) => get(heap, body, VELOCITY + axis))) ** 2) / 2;
  }
  for (const [a, b] of pairs) {
    const distance = Math.hypot(...AXES.map((axis) => get(heap, a, POSITION + axis) - get(heap, b, POSITION + axis)));
    total -= (get(heap, a, MASS) * get(heap, b, MASS)) / distance;
  }
  return Number(total.toFixed(9));
}

export default workload({
  description: 'Five bodies under gravity, with boxed numbers stored into old objects',
  args: { steps: 20_000 },
  run(heap, { steps }) {
    const bodies = BODIES.map((values) => createBody(heap, values));
    const pairs = bodies.flatMap((a, index) => bodies.slice(index + 1).map((b) => [a, b]));
    const [sun] = bodies;
    for (const axis of AXES) {
      const momentum = bodies.reduce((sum, body) => sum + get(heap, body, VELOCITY + axis) * get(heap, body, MASS), 0);
      accelerate(heap, sun, axis, -momentum / SOLAR_MASS);
    }

    const energyBefore = energy(heap, bodies, pairs);
    for (let step = 0; step < steps; step++) {
      for (const [a, b] of pairs) attract(heap, a, b);
      for (const body of bodies) move(heap, body);
    }
    return { energyBefore, energyAfter: energy(heap, bodies, pairs) };
  },
});
