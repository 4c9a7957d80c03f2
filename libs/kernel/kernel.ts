export * from './generated.js'; // `npm run build` writes it.

const PAGE_BYTES = 65536;
const ALIGNMENT = 64;

/**
 * One instance of a kernel, and the allocator of its linear memory. Kernels never allocate: the host hands them
 * addresses. Nothing is freed, so callers pool what they reuse, and the memory goes when the instance does.
 *
 * `allocate` may grow the memory, which detaches every view of it: keep addresses, and make views when needed.
 */
export class Kernel<Exports> {
  readonly exports: Exports;
  private readonly memory: WebAssembly.Memory;
  private top: number;

  constructor(module: WebAssembly.Module) {
    const { exports } = new WebAssembly.Instance(module);
    this.exports = exports as Exports;
    this.memory = exports.memory as WebAssembly.Memory;
    this.top = this.memory.buffer.byteLength;
  }

  /** The address of zeroed bytes, aligned to a cache line, with a spare line after them for SIMD over-reads. */
  allocate(sizeBytes: number): number {
    const address = this.top;
    this.top += (Math.ceil(sizeBytes / ALIGNMENT) + 1) * ALIGNMENT;
    const { byteLength } = this.memory.buffer;
    // Growing is slow and untouched pages cost nothing, so grow well ahead.
    if (this.top > byteLength) this.memory.grow(Math.ceil((this.top - byteLength + byteLength / 2) / PAGE_BYTES) + 256);
    return address;
  }

  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address, length);
  }

  int16s(address: number, length: number): Int16Array {
    return new Int16Array(this.memory.buffer, address, length);
  }

  int32s(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, length);
  }

  float32s(address: number, length: number): Float32Array {
    return new Float32Array(this.memory.buffer, address, length);
  }
}
