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

const [BOX_FIELDS, CROWD_FIELDS] = [9, 4];

export function pack({ boxes, crowds, depth }: Flame): PackedFlame {
  const frames = new Map<Frame | undefined, number>();
  const idOf = (frame: Frame | undefined): number => frames.get(frame) ?? frames.set(frame, frames.size).size - 1;
  const fieldsOf = (crowd: Crowd): number[] => [crowd.depth, crowd.from, crowd.to, Number(crowd.found)];
  const packed = new Float64Array(boxes.length * BOX_FIELDS);
  boxes.forEach((box, index) => {
    packed.set(fieldsOf(box), index * BOX_FIELDS);
    packed.set(
      [box.node, idOf(box.frame), Number(box.folds), box.bytes, box.ownBytes],
      index * BOX_FIELDS + CROWD_FIELDS,
    );
  });
  return { boxes: packed, crowds: Float64Array.from(crowds.flatMap(fieldsOf)), frames: [...frames.keys()], depth };
}

export function unpack(packed: PackedFlame): Flame {
  const records = (values: Float64Array, fields: number): Float64Array[] =>
    Array.from({ length: values.length / fields }, (_, index) => values.subarray(index * fields, (index + 1) * fields));
  return {
    boxes: records(packed.boxes, BOX_FIELDS).map(([depth, from, to, found, node, id, folds, bytes, ownBytes]) => {
      // In JSON an absent frame is null.
      const frame = packed.frames[id] ?? undefined;
      return { depth, from, to, found: found === 1, node, frame, folds: folds === 1, bytes, ownBytes };
    }),
    crowds: records(packed.crowds, CROWD_FIELDS).map(([depth, from, to, found]) => ({
      depth,
      from,
      to,
      found: found === 1,
    })),
    depth: packed.depth,
  };
}
