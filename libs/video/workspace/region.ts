import type { Kernel } from '#kernel';

/** A stretch of a kernel's memory that moves to a larger one when it must. Its contents do not move with it. */
export class Region {
  address = 0;
  private capacityBytes = 0;

  constructor(private readonly kernel: Kernel<unknown>) {}

  /** Gives the address of at least this many bytes. */
  reserve(sizeBytes: number): number {
    if (sizeBytes > this.capacityBytes || !this.address) {
      this.capacityBytes = Math.max(sizeBytes, this.capacityBytes) * 2;
      this.address = this.kernel.allocate(this.capacityBytes);
    }
    return this.address;
  }

  /** Copies bytes in and gives their address. They must not be a view of the same kernel's memory, which may move. */
  hold(bytes: ArrayLike<number>): number {
    this.kernel.bytes(this.reserve(bytes.length), bytes.length).set(bytes);
    return this.address;
  }
}
