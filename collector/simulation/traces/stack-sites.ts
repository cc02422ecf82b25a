/** Chooses the frame of a call stack that an allocation is blamed on. Invariant: one site for each source line. */
import type { SiteId } from '../../gc/heap/layout';
import { UNKNOWN_SITE } from '../../gc/heap/sites';
import type { SourceFrame } from '../../run/stacks';
import type { SourceFinder } from './source-finder';
import type { TraceSink } from './trace-format';

/** Functions that allocate on their caller's behalf, in C, C++ and Rust. */
const ALLOCATOR = new RegExp(
  [
    /^(_*GI_)?_*(libc_|x|g_|g_try_)?(malloc0?|calloc|realloc(array)?|memalign|strn?dup)$/,
    /^(aligned_alloc|posix_memalign|operator new.*|_Zn[wa][mj].*)$/,
    /^(\S+ )?(std|__gnu_cxx)::(__1::)?(__new_allocator|new_allocator|allocator|allocator_traits)</,
    /^(__rust_|__rdl_|<?alloc::(alloc|raw_vec)::)/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

export class StackSites {
  private readonly sites = new Map<string, SiteId>();

  constructor(
    private readonly sink: TraceSink,
    private readonly sources: SourceFinder,
  ) {}

  /** The frames come innermost first. A site keeps the first stack that led to it. */
  siteFor(frames: readonly SourceFrame[]): SiteId {
    if (frames.length === 0) return UNKNOWN_SITE;
    const callers = frames.filter((frame) => !ALLOCATOR.test(frame.function ?? ''));
    const own = callers.find(({ file }) => file !== null && this.sources.find(file).inWorkspace);
    const blamed = this.located(own ?? callers[0] ?? frames[0]);
    const key = blamed.line === null ? `${blamed.file}\n${blamed.function}` : `${blamed.file}:${blamed.line}`;
    let site = this.sites.get(key);
    if (site === undefined) {
      site = this.sink.declareSite({ ...blamed, stack: frames.map((frame) => this.located(frame)) });
      this.sites.set(key, site);
    }
    return site;
  }

  private located(frame: SourceFrame): SourceFrame {
    return frame.file === null ? frame : { ...frame, file: this.sources.find(frame.file).file };
  }
}
