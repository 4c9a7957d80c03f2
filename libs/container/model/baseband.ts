import { frameBytes, type FrameFormat, type FrameSource, InputError } from '#support';

/** Baseband video, read either through `frames` or through `readInto`. */
export interface BasebandSource extends FrameSource {
  /**
   * Reads the next frame straight into `target`, which may be a view of a kernel's memory. False after the last frame.
   */
  readInto(target: Uint8Array): boolean | Promise<boolean>;
  /** Makes a frame the next to be read. Absent for a pipe, and for a file that ffmpeg decodes. */
  seek?(frame: number): void;
  close(): void;
}

/** Far beyond MPEG-2's sizes, as baseband may be scaled down on its way in. */
export const MAX_BASEBAND_SIDE = 8192;

/** A blocking source's frames, all in one buffer. It closes the source at the end. */
export function* eachFrame(source: {
  format: FrameFormat;
  readInto(target: Uint8Array): boolean;
  close(): void;
}): Generator<Uint8Array> {
  const frame = new Uint8Array(frameBytes(source.format));
  try {
    while (source.readInto(frame)) yield frame;
  } finally {
    source.close();
  }
}

export function endsInsideFrame(name: string, frame: number): InputError {
  return new InputError(`${name}: ends inside frame ${frame}`);
}

export type RawFormat = Pick<FrameFormat, 'width' | 'height' | 'frameRate'> &
  Partial<Pick<FrameFormat, 'fieldOrder' | 'sampleAspect'>>;

export interface BasebandOptions {
  /** The format of a `.v210` file, which has no header. */
  raw?: RawFormat;
  /**
   * For a file that ffmpeg decodes: the size, chroma format, depth or frame rate to bring it to. Y4M and v210 come as
   * they are.
   */
  convert?: Partial<FrameFormat>;
  /**
   * For a file that ffmpeg decodes: where to start. It is exact only in a container with an index, such as MOV or MXF.
   */
  fromSeconds?: number;
  /** What messages call the file, in place of its path. */
  name?: string;
}

/** Lays frames out as a baseband file has them. */
export interface FramePacker {
  /** What comes before the first frame. */
  header?: Uint8Array;
  /** Takes a frame's bytes, end to end, and gives what to write, which is valid until the next call. */
  pack(parts: readonly Uint8Array[]): readonly Uint8Array[];
}
