/**
 * A program as a list of operations. Any part of such a list is a program too: an operation is skipped if it names an
 * object that the program could no longer reach, or an entry that is not there. That is what lets a failure be shrunk.
 */

/** Names an object within one list: 0 is none, and a prebuilt object's is negative. */
export type ObjectId = number;

export type Operation =
  | { readonly kind: 'allocate'; readonly object: ObjectId; readonly sizeBytes: number; readonly slotCount: number }
  /** Allocates garbage until the collector pauses. */
  | { readonly kind: 'churn' }
  | { readonly kind: 'collect' }
  | { readonly kind: 'store'; readonly object: ObjectId; readonly slot: number; readonly value: ObjectId }
  | { readonly kind: 'write'; readonly object: ObjectId; readonly index: number; readonly data: number }
  | { readonly kind: 'push'; readonly value: ObjectId }
  | { readonly kind: 'pop' }
  /** The first two add their entry if it is not there. */
  | { readonly kind: 'setStack' | 'setRoot' | 'addWeak'; readonly entry: number; readonly value: ObjectId }
  | { readonly kind: 'removeRoot' | 'getWeak' | 'removeWeak'; readonly entry: number }
  | { readonly kind: 'switchThread'; readonly thread: number };
