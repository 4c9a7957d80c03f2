// The one way to open an input:
//
//   const pictures = await new Source('tape.ts', { program: 2 }).pictures();
//   for await (const frame of pictures.frames) ...

import {
  describeForeign,
  type ForeignDescription,
  ForeignMediaError,
  type Format,
  FORMATS,
  isPipe,
  type Media,
  openMedia,
  type OpenOptions,
  openSource,
  openWav,
  type RawFormat,
  recognise,
  type VideoMedia,
  withVideo,
} from '#container';
import { type Content, DECODERS } from './decoders.js';
import type { PictureOptions, Pictures } from './pictures.js';
import { SoftFile } from './soft-file.js';

export interface SourceOptions extends OpenOptions {
  /** The file has one signed byte for each bit, as a demodulator gives it. */
  soft?: boolean;
  /** The format of v210, which has no header. */
  raw?: RawFormat;
}

/** A file, known by its content, or a pipe of Y4M. It is indexed only when that is needed, and only once. */
export class Source {
  /** For soft input, that of a temporary file of the hard decisions. */
  readonly path: string;
  /** What messages call it. */
  readonly name: string;
  readonly fileFormat: Format;
  readonly content: Content;
  readonly isPipe: boolean;
  readonly soft: SoftFile | undefined;
  private indexed: Promise<Media> | undefined;
  private readonly opened: Pictures[] = [];

  constructor(
    path: string,
    readonly options: SourceOptions = {},
  ) {
    this.name = options.name ?? path;
    this.soft = options.soft ? new SoftFile(openSource(path, this.name)) : undefined;
    this.path = this.soft?.hardCopy() ?? path;
    this.isPipe = isPipe(this.path);
    this.fileFormat = this.isPipe ? FORMATS.y4m : recognise(this.path, this.name);
    this.content = options.raw ? 'baseband' : (this.fileFormat.video ?? 'sound');
  }

  /** Its MPEG video and sound, indexed. For a file that holds something else, it throws an error that says what. */
  mpeg(): Promise<Media> {
    this.indexed ??= openMedia(this.path, { ...this.options, name: this.name });
    return this.indexed;
  }

  /** `mpeg` for a job that needs pictures. */
  async mpegVideo(): Promise<VideoMedia> {
    return withVideo(await this.mpeg());
  }

  /** `mpeg` for a job that also takes other things, for which this gives nothing. */
  async mpegIfAny(): Promise<Media | undefined> {
    if (!this.fileFormat.open) return undefined;
    return this.mpeg().catch((error: unknown) => {
      if (error instanceof ForeignMediaError) return undefined;
      throw error;
    });
  }

  /** What a file that is not MPEG says of itself, without decoding. */
  async describe(): Promise<ForeignDescription> {
    if (this.content === 'mpeg' || this.content === 'other') return describeForeign(this.path, this.name);
    if (this.content !== 'sound') return { hasPictures: true };
    const { sampleCount, sampleRate } = openWav(this.path, this.name);
    return { hasPictures: false, seconds: sampleCount === undefined ? undefined : sampleCount / sampleRate };
  }

  /** Starts decoding. What Molecast does not decode itself goes through ffmpeg. */
  async pictures(options: PictureOptions = {}): Promise<Pictures> {
    const pictures = await DECODERS[this.content](this, options);
    this.opened.push(pictures);
    return pictures;
  }

  /** Closes its pictures too. Call it if any were opened, or if the input is soft. */
  close(): void {
    for (const pictures of this.opened.splice(0)) pictures.close();
    this.soft?.close();
  }
}

/** Opens a source for as long as `work` takes. */
export async function withSource<Result>(
  path: string,
  options: SourceOptions,
  work: (source: Source) => Promise<Result>,
): Promise<Result> {
  const source = new Source(path, options);
  try {
    return await work(source);
  } finally {
    source.close();
  }
}
