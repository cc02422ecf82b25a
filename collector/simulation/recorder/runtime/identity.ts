/**
 * Finds an object's shadow. It is kept in a private field of the object, which no reflection, proxy trap or freezing
 * can see or stop, and which costs V8's collector far less than an entry in a WeakMap.
 */
import type { Shadow } from './shadow';

/** A constructor that returns its argument makes a subclass put its fields there. */
const Host = function (object: object): object {
  return object;
} as unknown as new (object: object) => object;

const SITE_MASK = 0xffff;

/** For objects that refuse private fields, such as WebAssembly's. */
let refusers: WeakMap<object, Shadow> | undefined;

class Stamp extends Host {
  readonly #shadow: Shadow;

  constructor(object: object, shadow: Shadow) {
    super(object);
    this.#shadow = shadow;
  }

  static read(object: object): Shadow | undefined {
    return #shadow in object ? object.#shadow : refusers?.get(object);
  }

  static readOrThrow(object: object): Shadow {
    return (object as Stamp).#shadow;
  }
}

export const shadowOf = Stamp.read;

/**
 * Finds shadows with one look-up instead of two, at sites that have never met an unknown object. Such an object makes
 * it throw, which is slow, but happens once for a site.
 */
export class ShadowFinder {
  /** Sites share flags. A collision only costs the second look-up. */
  private readonly hasMissed = new Uint8Array(SITE_MASK + 1);

  find(object: object, site: number): Shadow | undefined {
    if (this.hasMissed[site & SITE_MASK] === 0) {
      try {
        return Stamp.readOrThrow(object);
      } catch {
        this.hasMissed[site & SITE_MASK] = 1;
      }
    }
    return shadowOf(object);
  }
}

export function attachShadow(object: object, shadow: Shadow): void {
  try {
    new Stamp(object, shadow);
  } catch {
    (refusers ??= new WeakMap()).set(object, shadow);
  }
}
