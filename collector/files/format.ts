/** What every file format shares: the opened input that it reads, and detection by content. */

/** A file opened for streaming. It is already unpacked. Each method starts again from the beginning. */
export interface InputFile {
  readonly path: string;
  /** Its size on disk, or in its archive. */
  readonly storedBytes: number;
  /** The first 256 KB. */
  readonly head: Uint8Array;
  /** The same as text, decoded as `lines` would. After `findFormat`, the stretch in which the format was found. */
  readonly headText: string;
  /** A chunk is valid until the next one is asked for. */
  bytes(options?: FollowOptions): AsyncIterable<Uint8Array>;
  /**
   * The text as UTF-8 in chunks of whole lines, each ended by `\n` alone: a byte-order mark, UTF-16 and CRLF are dealt
   * with here. Only the file's last line may lack its `\n`.
   */
  lines(options?: FollowOptions): AsyncIterable<Buffer>;
}

export interface FollowOptions {
  /** Waits for more instead of ending, and yields an empty chunk whenever it has caught up. */
  readonly follow?: boolean;
  /** A followed file was rotated or emptied: the next chunk is the start of the new one. */
  onRestart?(): void;
}

/** How reading reports on itself. */
export interface InputListener {
  /** The share of the file on disk that has been read, from 0 to 1. */
  progress(share: number): void;
  warn(message: string): void;
}

export interface Format {
  /** As in the summary's `format`: `gctrace`, `heaptrack`, `jvm`. */
  readonly name: string;
  /** For the list of formats read: `JVM unified logging`. */
  readonly title: string;
  readonly kind: 'trace' | 'log' | 'profile' | 'run';
  /** A trace or profile format that reads the request's companions. Every log format does. */
  readonly joinsFiles?: boolean;
  /** Looks at the head alone. */
  detect(input: InputFile): boolean;
}
