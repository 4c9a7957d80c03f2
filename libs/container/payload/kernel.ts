import { Kernel, kernelModule, type TransportExports } from '#kernel';

export type TransportKernel = Kernel<TransportExports>;

/** How much of a file is read at once: little enough to stay in the CPU's cache between the passes over it. */
export const CHUNK_BYTES = 256 * 1024;
/** Room before the payload, where the start-code scan puts the end of the chunk before. */
const HEADROOM_BYTES = 320;
export const PID_COUNT = 8192;
export const GATHERING_WORDS = 13;
export const MARK_WORDS = 8;
export const PIECE_FIELDS = 3;
export const START_CODE_WORDS = 4;
const MAX_PACKETS = Math.ceil(CHUNK_BYTES / 188) + 2;

export function newKernel(): TransportKernel {
  return new Kernel<TransportExports>(kernelModule('transport'));
}

/**
 * The kernel memory that all readers on a thread share. No reader leaves anything in it from one chunk to the next, so
 * they can take turns, and a reader that is abandoned holds nothing.
 */
export class Workspace {
  readonly kernel = newKernel();
  readonly input = this.kernel.allocate(CHUNK_BYTES);
  readonly packetList = this.kernel.allocate(4 * 2 * MAX_PACKETS);
  readonly watchedPids = this.kernel.allocate(4 * PID_COUNT);
  readonly state = this.kernel.allocate(4 * GATHERING_WORDS);
  readonly payload = this.kernel.allocate(HEADROOM_BYTES + 2 * CHUNK_BYTES) + HEADROOM_BYTES;
  readonly pieces = this.kernel.allocate(8 * PIECE_FIELDS * 2 * MAX_PACKETS);
  readonly marks = this.kernel.allocate(4 * MARK_WORDS * 6 * MAX_PACKETS);
  readonly startCodes = this.kernel.allocate(4 * START_CODE_WORDS * CHUNK_BYTES);
  /** All of the memory, which does not grow again. */
  readonly bytes = new Uint8Array(this.kernel.bytes(0, 0).buffer);
  readonly words = new Int32Array(this.bytes.buffer);
}

let shared: Workspace | undefined;

export function workspace(): Workspace {
  shared ??= new Workspace();
  return shared;
}
