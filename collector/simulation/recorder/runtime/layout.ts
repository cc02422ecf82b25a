/** The model of V8's object layout, for 64-bit Node, which does not compress pointers. docs/recording.md tabulates it. */

export const FIELD_BYTES = 8;

/** The hidden class, and pointers to the properties and the elements. */
export const OBJECT_BYTES = 3 * FIELD_BYTES;
/** An array adds its length, and a Map or a Set its table. */
export const CONTAINER_BYTES = 4 * FIELD_BYTES;
export const FUNCTION_BYTES = 8 * FIELD_BYTES;

/** Every object has these slots in the trace. Its own fields follow. */
export const PROPERTIES_SLOT = 0;
export const CONTENTS_SLOT = 1;
export const FIRST_FIELD_SLOT = 2;

/** The fields that `{}` starts with. */
export const EMPTY_LITERAL_FIELDS = 4;
/** With more properties than this, an object is a dictionary. */
export const MAX_FAST_PROPERTIES = 128;
/** A longer array is taken for a sparse one, and its elements for properties. */
export const MAX_DENSE_LENGTH = 1 << 24;
export const MIN_TABLE_ENTRIES = 4;

const STORE_HEADER_BYTES = 2 * FIELD_BYTES;
const TABLE_HEADER_BYTES = 5 * FIELD_BYTES;

export const fixedArrayBytes = (length: number): number => STORE_HEADER_BYTES + length * FIELD_BYTES;

/** Key, value and details for each entry, in a table that is kept about half full. */
export const dictionaryBytes = (entries: number): number => TABLE_HEADER_BYTES + entries * 6 * FIELD_BYTES;

/** Each entry has its `width` values and a link, and two entries share a bucket. */
export const tableBytes = (entries: number, width: number): number =>
  TABLE_HEADER_BYTES + entries * (width + 1.5) * FIELD_BYTES;

export const grownElements = (length: number): number => length + (length >> 1) + 16;

export const grownProperties = (capacity: number): number => capacity + 3;
