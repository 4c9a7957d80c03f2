import { allocationTable, FRAME_SAMPLES, type Layer2Header, WINDOW_SAMPLES } from './header.js';

/** libs/kernel/assembly/audio, where each function is described. Positions are in bits from the frame's start. */
export interface AudioExports {
  memory: WebAssembly.Memory;
  FRAME_DATA: WebAssembly.Global;
  FRAME_BUFFER_BYTES: WebAssembly.Global;
  PCM: WebAssembly.Global;
  BLOCK: WebAssembly.Global;
  CORRECTIONS: WebAssembly.Global;
  CORRECTIONS_BUFFER_BYTES: WebAssembly.Global;
  NO_LEVEL: WebAssembly.Global;
  prepare(): void;
  configure(table: number, channels: number, bound: number, crc: boolean): void;

  unpackDecisions(): number;
  unpackCodes(position: number): number;
  crcHolds(): number;
  packDecisions(): number;
  packCodes(position: number): number;

  silence(): void;
  dequantise(): void;
  quantise(): void;
  resetSynthesis(): void;
  synthesise(pcmChannels: number): void;
  analyse(pcmChannels: number): void;

  prepareMasking(sampleRate: number): void;
  measureMasking(pcmChannels: number): void;
  measureParts(): void;
  allocate(frameBits: number): number;
  followAllocation(): number;
  levelChange(unit: number): number;

  clearLowBits(count: number, bits: number, round: boolean): void;
  embedBlock(count: number, carrierBit: number, withOverflow: boolean): void;
  extractBlock(count: number, carrierBit: number): void;
  extractOverflow(count: number): void;
  findSync(sync: number, pcmChannels: number, carrierBit: number): number;
  keepTrueCodes(): void;
  writeCorrections(): number;
  correctedCodes(): number;
  applyCorrections(): void;
}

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
