export interface SoundDecodeReport {
  coding: 'layer2' | 'ac3' | 'pcm';
  sampleRate: number;
  channels: number;
  bitDepth: 16 | 24;
  /** For each channel. */
  samples: number;
  /** This and the rest are for Layer II. */
  frames?: number;
  /** Damaged, or missing from the stream. */
  mutedFrames?: number;
  /** Sub-band samples that the PCM alone does not give back. */
  correctedCodes?: number;
  /** Frames whose record needs the bits below the 20th. */
  overflowingFrames?: number;
  /** Frames whose record did not fit, and that will not come back as the same bytes. */
  inexactFrames?: number;
}

export interface SoundEncodeReport {
  sampleRate: number;
  channels: number;
  bitRate: number;
  frames: number;
  cloned: number;
  /** Coded with the first generation's allocation. */
  guided: number;
  fresh: number;
  /** How often the sound was moved to meet new frame boundaries. */
  relocks: number;
  /** The furthest that any sound now is from where it should be, over all its generations. */
  worstOffsetSamples: number;
}
