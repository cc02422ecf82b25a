/**
 * The independent check behind `--verify`: nothing that the mutator can reach was freed or changed, the spaces add up,
 * and the collector keeps its own invariants. It shares no marking code with any collector, and changes nothing.
 *
 * Checks are paid for from a budget that allocation refills: a small run is checked after every pause, and a large one
 * slows by a constant factor. Damage lasts, so a later check finds it while the damaged object is reachable.
 */
import { VerificationError } from '../../run/errors';
import { NULL, type Ref } from '../heap/layout';
import type { HeapObserver, ObservedHeap } from '../heap/observed-heap';
import { identityOf } from './checksum';
import { GraphCheck } from './graph-check';
import { Ledger } from './ledger';
import type { ObjectTable } from './object-table';
import { SpaceCheck } from './space-check';

/** The budget is in words read. */
const INITIAL_BUDGET = 50_000_000;
const BUDGET_PER_ALLOCATION = 16;
/** Roughly what the spaces and the collector's own check read: for each block, and for the metadata of all memory. */
const WORDS_PER_BLOCK = 4;
const BYTES_PER_METADATA_WORD = 64;
/** What a check costs however little the heap holds. */
const WORDS_PER_CHECK = 500;

export class Verifier extends Ledger implements HeapObserver {
  private budget = INITIAL_BUDGET;
  private checkCost = WORDS_PER_CHECK;
  private reachedCount = 0;
  private walkIsDue = false;

  /** The heap must be new. */
  constructor(private readonly heap: ObservedHeap) {
    // A view of its own, which the cache clock does not meter.
    super(new Int32Array(heap.memory.buffer));
  }

  /**
   * Checks the collector's invariants now, and the objects when an allocation or a collection next returns: only then
   * does the mutator hold no reference outside the roots, and only those two may free or move anything.
   */
  afterPause(): void {
    if (this.budget < 0) return;
    this.budget -= this.checkCost;
    this.heap.collector.checkInvariants();
    this.walkIsDue = true;
  }

  /** Checks everything, whatever the budget. Call it between the mutator's operations. */
  check(): void {
    this.heap.collector.checkInvariants();
    this.walk();
  }

  override allocated(ref: Ref, prebuilt: boolean): void {
    if (!prebuilt && this.walkIsDue) this.walkAndPrune();
    this.budget += BUDGET_PER_ALLOCATION;
    super.allocated(ref, prebuilt);
  }

  collected(): void {
    if (this.walkIsDue) this.walkAndPrune();
  }

  weakRead(index: number, ref: Ref): void {
    const expected = this.weakSerials[index];
    if (ref !== NULL && identityOf(this.words, ref) !== expected) {
      throw new VerificationError(
        `Entry ${index} of the weak table should hold object ${expected}, but holds another.`,
      );
    }
  }

  private walkAndPrune(): void {
    this.walkIsDue = false;
    this.heap.listener.offClock(() => this.prune(this.walk()));
  }

  private walk(): ObjectTable {
    const { heap, words } = this;
    const graph = new GraphCheck(heap, words, this, this.reachedCount);
    graph.run();
    this.reachedCount = graph.reached.count;
    const spaces = new SpaceCheck(words, graph.reached);
    spaces.run(heap.collector.spaces, this.reachedCount - this.prebuilt.length);
    const metadataWords = Math.floor(heap.memory.takenBytes / BYTES_PER_METADATA_WORD);
    this.checkCost = WORDS_PER_CHECK + graph.wordsRead + spaces.listedCount * WORDS_PER_BLOCK + metadataWords;
    return graph.reached;
  }
}
