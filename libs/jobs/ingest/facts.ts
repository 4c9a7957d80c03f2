import type { ChromaFormat, FieldOrder, Rational } from '#support';

export type AssetKind = 'video' | 'audio' | 'image';

export interface VideoFacts {
  codec: string;
  width: number;
  height: number;
  chroma: ChromaFormat;
  fieldOrder: FieldOrder;
  frameRate: Rational;
  sampleAspect: Rational;
  /** Frame periods: pulldown counts as it is displayed. */
  frames: number;
  bitRate: number;
  startTimecode: string;
  timecodeJumps: { frame: number; timecode: string }[];
  dropFrame: boolean;
}

export interface ProxyFacts {
  width: number;
  height: number;
  frames: number;
  sizeBytes: number;
  sound: { sampleRate: number; channels: number; frames: number } | null;
}

/** What ingest learns of a file. Plain JSON. */
export interface AssetFacts {
  mediaType: string;
  durationSeconds: number | null;
  video: VideoFacts | null;
  image: { width: number; height: number } | null;
  proxy: ProxyFacts | null;
  damagedFrames: number;
  warnings: string[];
}

export interface TrackFacts {
  name: string;
  kind: 'video' | 'audio' | 'proxy';
  codec: string;
  language: string | null;
  units: number;
  sizeBytes: number;
}

export interface Ingested {
  kind: AssetKind;
  facts: AssetFacts;
  tracks: TrackFacts[];
}

export interface IngestSpec {
  input: string;
  /** What messages call it. */
  name: string;
  program?: number;
  /** An empty folder, for the tracks, the proxy and their indexes. */
  folder: string;
}

export interface DamageItem {
  frame: number;
  timecode: string;
  macroblocks: number;
  cause: string;
}
