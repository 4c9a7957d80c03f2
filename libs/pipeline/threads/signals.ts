const CANCELLED = 0;
const PROGRESS = 1;
const CHUNKS_IN_FLIGHT = 2;
const WORDS = 3;
const PROGRESS_SCALE = 10_000;
const MOST_CHUNKS_IN_FLIGHT = 4;
const RECHECK_MS = 200;

/** What a busy thread and its caller tell each other. It is shared memory, as a thread in a codec reads no messages. */
export class Signals {
  private readonly words: Int32Array;

  constructor(readonly shared = new SharedArrayBuffer(WORDS * Int32Array.BYTES_PER_ELEMENT)) {
    this.words = new Int32Array(shared);
  }

  get progress(): number {
    return Atomics.load(this.words, PROGRESS) / PROGRESS_SCALE;
  }

  cancel(): void {
    Atomics.store(this.words, CANCELLED, 1);
  }

  /** For the caller: a chunk has been passed on. */
  makeRoom(): void {
    Atomics.sub(this.words, CHUNKS_IN_FLIGHT, 1);
    Atomics.notify(this.words, CHUNKS_IN_FLIGHT);
  }

  /** For the thread. Throws once it is cancelled. */
  report(share: number): void {
    this.throwIfCancelled();
    Atomics.store(this.words, PROGRESS, Math.min(1, share) * PROGRESS_SCALE);
  }

  /** For the thread: blocks until the caller can take another chunk. */
  awaitRoom(): void {
    do this.throwIfCancelled();
    while (Atomics.wait(this.words, CHUNKS_IN_FLIGHT, MOST_CHUNKS_IN_FLIGHT, RECHECK_MS) !== 'not-equal');
    Atomics.add(this.words, CHUNKS_IN_FLIGHT, 1);
  }

  private throwIfCancelled(): void {
    if (Atomics.load(this.words, CANCELLED)) throw new Error('cancelled');
  }
}
