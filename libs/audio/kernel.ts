import type { AudioExports } from '#kernel';
import { allocationTable, FRAME_SAMPLES, type Layer2Header, WINDOW_SAMPLES } from './header.js';

/** One instance of the audio kernel. All its memory is static, so these views stay valid. */
export class AudioKernel {
  readonly exports: AudioExports;
  readonly frame: Uint8Array;
  /** Interleaved, full scale being 1. */
  readonly pcm: Float32Array;
  readonly block: Uint8Array;
  readonly corrections: Uint8Array;

  constructor(module: WebAssembly.Module) {
    const exports = new WebAssembly.Instance(module).exports as unknown as AudioExports;
    const { buffer } = exports.memory;
    exports.prepare();
    this.exports = exports;
    this.frame = new Uint8Array(buffer, exports.FRAME_DATA.value, exports.FRAME_BUFFER_BYTES.value);
    this.pcm = new Float32Array(buffer, exports.PCM.value, 2 * WINDOW_SAMPLES);
    this.block = new Uint8Array(buffer, exports.BLOCK.value, (2 * FRAME_SAMPLES * 5) / 8);
    this.corrections = new Uint8Array(buffer, exports.CORRECTIONS.value, exports.CORRECTIONS_BUFFER_BYTES.value);
  }

  /** Makes `bytes`, a frame or the start of one, the kernel's frame. */
  load(bytes: Uint8Array, header: Layer2Header): void {
    this.frame.set(bytes);
    this.frame.fill(0, bytes.length);
    this.exports.configure(allocationTable(header), header.channels, header.bound, header.crc);
  }
}
