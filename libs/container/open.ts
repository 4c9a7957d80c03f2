import { InputError } from '#support';
import { FORMATS, recognise } from './formats/table.js';
import { type Locator, openSource } from './io/source.js';
import { ForeignMediaError } from './model/errors.js';
import type { FaultLog, TransportSummary } from './model/fault-log.js';
import type { Format } from './model/format.js';
import type { ContainerKind, Media, OpenOptions, VideoMedia } from './model/media.js';

function whyNotMpeg({ kind, name, video }: Format): string {
  if (kind === 'other') return 'is not an MPEG-1 or MPEG-2 stream, or MXF or MOV';
  const isCoded = video === 'h261' || video === 'h264';
  return `is ${name}, not ${isCoded ? 'MPEG-1 or MPEG-2' : 'an MPEG stream'}`;
}

/**
 * Opens an MPEG file, known by its content, and indexes its video without decoding it. Throws a `ForeignMediaError` for
 * a file that holds something else, and an `InputError` for one that cannot be used.
 */
export async function openMedia(path: Locator, options: OpenOptions = {}): Promise<Media> {
  const { name = path, program, startTimecode } = options;
  const source = openSource(path, name);
  const { sizeBytes } = source;
  if (sizeBytes === 0) throw new InputError(`${name}: is empty`);
  const format = recognise(path, name);
  if (!format.open) throw new ForeignMediaError(`${name}: ${whyNotMpeg(format)}`);
  const kind = format.kind as ContainerKind;
  const warnings: string[] = [];
  const contents = await format.open({ source, name, program, startTimecode, warnings });
  if (!contents.video && contents.sideTracks.length === 0) {
    throw new InputError(`${name}: holds no MPEG video or sound`);
  }
  return { path, name, kind, sizeBytes, ...contents, warnings };
}

/** Refuses a file that has only sound. */
export function withVideo(media: Media): VideoMedia {
  const { name, video, programme } = media;
  if (!video) throw new InputError(`${name}: has no video${programme ? ` in programme ${programme.number}` : ''}`);
  return { ...media, video };
}

/** `openMedia` for a job that needs pictures. */
export async function openVideo(path: Locator, options: OpenOptions = {}): Promise<VideoMedia> {
  return withVideo(await openMedia(path, options));
}

/** Checks the rules of an opened file's container, if it has any that are checked. */
export function checkContainer(media: VideoMedia, log: FaultLog): TransportSummary | undefined {
  return FORMATS[media.kind].check?.(media, log);
}
