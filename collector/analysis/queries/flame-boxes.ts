/** What a flame graph is drawn from. Positions are shares of the selection's bytes. */
import type { Span } from '../../run/columns/search';
import type { Frame } from '../../run/stacks';

export interface FlameBox extends Span {
  readonly node: number;
  /** 0 for the box of everything. */
  readonly depth: number;
  /** Absent for that box, and for the one of what has no stack. */
  readonly frame?: Frame;
  /** It also stands for library frames that its own called. */
  readonly folds: boolean;
  readonly found: boolean;
  readonly bytes: number;
  /** The part that no box below it has. */
  readonly ownBytes: number;
}

/** Stands for neighbours that are too narrow for boxes of their own. */
export type Crowd = Pick<FlameBox, 'depth' | 'from' | 'to' | 'found'>;

export interface Flame {
  readonly boxes: readonly FlameBox[];
  readonly crowds: readonly Crowd[];
  /** How many rows there are at this zoom. */
  readonly depth: number;
}

/** The same as it is sent. Thousands of small objects would take longer to cross to the page than to draw. */
export interface PackedFlame {
  readonly frames: readonly (Frame | undefined)[];
  readonly boxes: Float64Array;
  readonly crowds: Float64Array;
  readonly depth: number;
}

/** A box begins with the fields of a crowd. */
const [DEPTH, FROM, TO, FOUND, NODE, FRAME, FOLDS, BYTES, OWN_BYTES] = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const [CROWD_FIELDS, BOX_FIELDS] = [FOUND + 1, OWN_BYTES + 1];

export function pack({ boxes, crowds, depth }: Flame): PackedFlame {
  const frames = new Map<Frame | undefined, number>();
  const [boxFields, crowdFields]: number[][] = [[], []];
  for (const { depth: row, from, to, found, node, frame, folds, bytes, ownBytes } of boxes) {
    const id = frames.get(frame) ?? frames.set(frame, frames.size).size - 1;
    boxFields.push(row, from, to, Number(found), node, id, Number(folds), bytes, ownBytes);
  }
  for (const { depth: row, from, to, found } of crowds) crowdFields.push(row, from, to, Number(found));
  return {
    boxes: new Float64Array(boxFields),
    crowds: new Float64Array(crowdFields),
    frames: [...frames.keys()],
    depth,
  };
}

export function unpack({ boxes, crowds, frames, depth }: PackedFlame): Flame {
  const each = <Item>(values: Float64Array, fields: number, itemAt: (at: number) => Item): Item[] =>
    Array.from({ length: values.length / fields }, (_, index) => itemAt(index * fields));
  const crowdAt = (values: Float64Array, at: number): Crowd => ({
    depth: values[at + DEPTH],
    from: values[at + FROM],
    to: values[at + TO],
    found: values[at + FOUND] === 1,
  });
  const boxAt = (at: number): FlameBox =>
    Object.assign(crowdAt(boxes, at), {
      node: boxes[at + NODE],
      // In JSON an absent frame is null.
      frame: frames[boxes[at + FRAME]] ?? undefined,
      folds: boxes[at + FOLDS] === 1,
      bytes: boxes[at + BYTES],
      ownBytes: boxes[at + OWN_BYTES],
    });
  return {
    boxes: each(boxes, BOX_FIELDS, boxAt),
    crowds: each(crowds, CROWD_FIELDS, (at) => crowdAt(crowds, at)),
    depth,
  };
}
