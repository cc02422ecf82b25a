/** A native trace's call stacks, and the frame of each that is blamed. Invariant: one site for each source line. */
import type { SourceFinder } from '../../files/source-finder';
import type { SiteId } from '../../gc/heap/layout';
import { UNKNOWN_SITE } from '../../gc/heap/sites';
import { StackBuilder } from '../../run/stack-builder';
import { type Frame, NO_STACK, type SourceFrame, type StackTable } from '../../run/stacks';
import type { TraceSink } from './trace-format';

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join('|'));

/** Functions that allocate on their caller's behalf, in C, C++ and Rust. */
const ALLOCATOR = anyOf(
  /^(_*GI_)?_*(libc_|x|g_|g_try_)?(malloc0?|calloc|realloc(array)?|memalign|strn?dup)$/,
  /^(aligned_alloc|posix_memalign|operator new.*|_Zn[wa][mj].*)$/,
  /^(\S+ )?(std|__gnu_cxx)::(__1::)?(__new_allocator|new_allocator|allocator|allocator_traits)</,
  /^(__rust_|__rdl_|<?alloc::(alloc|raw_vec)::)/,
);

/** Where systems and package managers keep binaries and sources. */
const LIBRARY_PATH = anyOf(
  /^(\/usr(\/local)?)?\/(lib|lib32|lib64|include)\//,
  /^\/(rustc|nix\/store)\//,
  /\/(include\/c\+\+|\.cargo|\.rustup|\.conan2?|vcpkg_installed|site-packages)\//,
);
const ENTRY_POINT = '_start';

export interface NativeFrame extends SourceFrame {
  /** The path of the binary that holds the code. */
  readonly module?: string | null;
}

/** Who called malloc. */
export interface Caller {
  readonly stack: number;
  readonly site: SiteId;
}

export const UNKNOWN_CALLER: Caller = { stack: NO_STACK, site: UNKNOWN_SITE };

interface KnownFrame {
  readonly id: number;
  readonly source: SourceFrame;
  /** The nearest frame of the lowest rank is blamed: in the workspace, with a source of its own, any, an allocator. */
  readonly rank: number;
}

export class StackSites {
  private readonly builder = new StackBuilder();
  private readonly frames = new Map<NativeFrame, KnownFrame>();
  private readonly sites = new Map<string, SiteId>();

  constructor(
    private readonly sink: TraceSink,
    private readonly sources: SourceFinder,
  ) {}

  /** The frames come innermost first. A site's own `stack` is the first that led to it. */
  callerFor(frames: readonly NativeFrame[]): Caller {
    if (frames.length === 0) return UNKNOWN_CALLER;
    const known = frames.map((frame) => this.frames.get(frame) ?? this.learn(frame));
    const blamed = known.reduce((best, frame) => (frame.rank < best.rank ? frame : best)).source;
    const key = blamed.line === null ? `${blamed.file}\n${blamed.function}` : `${blamed.file}:${blamed.line}`;
    let site = this.sites.get(key);
    if (site === undefined) {
      site = this.sink.declareSite({ ...blamed, stack: known.map(({ source }) => source) });
      this.sites.set(key, site);
    }
    return { stack: this.builder.stack(known.map(({ id }) => id)), site };
  }

  table(): StackTable {
    return this.builder.table();
  }

  private learn(frame: NativeFrame): KnownFrame {
    const { module, ...recorded } = frame;
    const found = recorded.file === null ? undefined : this.sources.find(recorded.file);
    const source = { ...recorded, file: found?.file ?? null };
    const allocates = ALLOCATOR.test(source.function ?? '');
    const hasLibrarySource = LIBRARY_PATH.test(recorded.file ?? '');
    const isLibrary =
      hasLibrarySource || allocates || source.function === ENTRY_POINT || LIBRARY_PATH.test(module ?? '');
    const isOwn = found?.inWorkspace && !hasLibrarySource;
    const origin: Frame['origin'] = isOwn ? 'workspace' : isLibrary ? 'library' : 'program';
    const rank = allocates ? 3 : origin === 'workspace' ? 0 : origin === 'program' && found ? 1 : 2;
    const known = { id: this.builder.frame({ ...source, origin }), source, rank };
    this.frames.set(frame, known);
    return known;
  }
}
