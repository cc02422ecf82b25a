/** The GC Lens workload API. Keep this file beside your workloads for completion and type checks. */
declare module 'gclens/workload' {
  /**
   * A reference to an object on the collected heap. Any allocation may free or move objects, so a reference is valid
   * only until the next one, unless it sits in a root.
   */
  export type Ref = number & { readonly __ref: true };

  /** The reference to nothing. A new object's slots hold it. */
  export const NULL: Ref;

  export interface Heap {
    /** A new object with `slots` references and `dataBytes` of raw data, all zero, behind a 16-byte header. */
    allocate(slots: number, dataBytes?: number): Ref;
    /** An immortal object outside the collector's care, like a constant in a program's image. Always valid. */
    allocatePrebuilt(slots: number, dataBytes?: number): Ref;
    /** A new object that holds one number. */
    boxNumber(value: number): Ref;
    unboxNumber(box: Ref): number;
    /** A new object that holds the text as UTF-8. */
    boxString(text: string): Ref;
    unboxString(box: Ref): string;

    /** The reference in a slot. */
    load(object: Ref, slot: number): Ref;
    /** Puts a reference in a slot, through the collector's write barrier. */
    store(object: Ref, slot: number, value: Ref): void;
    slotCount(object: Ref): number;
    dataBytes(object: Ref): number;

    /** Raw data as bytes. */
    readByte(object: Ref, index: number): number;
    writeByte(object: Ref, index: number, value: number): void;
    /** Raw data as 32-bit integers; the index counts those. */
    readInt(object: Ref, index: number): number;
    writeInt(object: Ref, index: number, value: number): void;
    /** Raw data as doubles; the index counts those. */
    readFloat(object: Ref, index: number): number;
    writeFloat(object: Ref, index: number, value: number): void;

    /** Roots a reference on the shadow stack, as a local variable would. Gives the entry's index. */
    push(ref: Ref): number;
    /** Takes the top entry off the shadow stack, and gives it. */
    pop(): Ref;
    getStack(index: number): Ref;
    setStack(index: number, ref: Ref): void;

    /** Roots a reference until `removeRoot`, as a global variable would. Gives the root's index. */
    addRoot(ref: Ref): number;
    getRoot(index: number): Ref;
    setRoot(index: number, ref: Ref): void;
    removeRoot(index: number): void;

    /** Watches an object without keeping it alive. Gives the weak reference's index. */
    addWeak(ref: Ref): number;
    /** The object, or `NULL` once a collection has found it dead. */
    getWeak(index: number): Ref;
    removeWeak(index: number): void;

    /** Runs a full collection now. */
    collect(): void;
    /** Starts a named phase, which the charts show as a band. `null` ends it. */
    phase(name: string | null): void;
  }

  export type Args = Record<string, number | string | boolean>;

  export interface Workload<A extends Args> {
    /** One line for lists. */
    description?: string;
    /** The built-in collector that the editor first runs it on. The command line and the library ignore it. */
    opensOn?: string;
    /** The arguments and their defaults, which also give their types. */
    args?: A;
    /** What is still rooted on return counts as live. The result is shown in the summary, and must be JSON data. */
    run(heap: Heap, args: A): unknown;
  }

  /** Declares a workload. Make it the file's default export. */
  export function workload<A extends Args = Record<string, never>>(definition: Workload<A>): Workload<A>;
}
