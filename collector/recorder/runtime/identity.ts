/**
 * Finds an object's shadow. It is kept in a private field of the object, which no reflection, proxy trap or freezing
 * can see or stop, and which costs V8's collector far less than an entry in a WeakMap.
 */
import type { Shadow } from './shadow';

/** A constructor that returns its argument makes a subclass put its fields there. */
const Host = function (object: object): object {
  return object;
} as unknown as new (object: object) => object;

/** For objects that refuse private fields, such as WebAssembly's. */
let refusers: WeakMap<object, Shadow> | undefined;

class Stamp extends Host {
  readonly #shadow: Shadow;

  constructor(object: object, shadow: Shadow) {
    super(object);
    this.#shadow = shadow;
  }

  static read(this: void, object: object): Shadow | undefined {
    return #shadow in object ? object.#shadow : refusers?.get(object);
  }
}

export const shadowOf = Stamp.read;

export function attachShadow(object: object, shadow: Shadow): void {
  try {
    new Stamp(object, shadow);
  } catch {
    (refusers ??= new WeakMap()).set(object, shadow);
  }
}
