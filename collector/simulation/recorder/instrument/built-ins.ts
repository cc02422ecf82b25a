/** The calls that are worth a probe, by name. A name is only a hint: the probe looks at what is really there. */

const names = (list: string): ReadonlySet<string> => new Set(list.split(' '));

/** Methods that give a new array. */
export const ARRAY_MAKERS = names(
  'concat filter flat flatMap from map of slice splice split toReversed toSorted toSpliced with keys values ownKeys',
);

/** Methods and global functions that give some other new object, or an array of new ones. */
export const OBJECT_MAKERS = names(
  'Object structuredClone parse create entries fromEntries groupBy bind exec match matchAll ' +
    'then catch finally all allSettled union intersection difference',
);

/** Methods that change an array, a Map or a Set, and whose arguments do not matter. */
export const MUTATORS = names('push pop shift unshift sort reverse copyWithin clear');

/** Those whose first argument says where, or with what. */
export const KEYED_MUTATORS = names('splice fill set add delete');

/** Functions of `Object` and `Reflect` that change the property named by their second argument. */
export const PROPERTY_WRITERS = names('defineProperty set deleteProperty');

/** Those that may change any property of their first argument. */
export const OBJECT_WRITERS = names('assign defineProperties');
