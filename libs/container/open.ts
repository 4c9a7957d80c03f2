import { InputError } from '#support';
import { WHOLE_FILE } from './chunk.js';
import { ForeignMediaError } from './errors.js';
import { inputSize } from './input-file.js';
import { readChunks } from './payload.js';
import { openProgramStream } from './ps/open.js';
import { sideTrack } from './side/track.js';
import { sniff } from './sniff.js';
import { openTransportStream } from './ts/open.js';
import { STREAM_TYPE } from './ts/tables.js';
import type { ContainerKind, FileKind, Media, OpenOptions, VideoMedia } from './types.js';
import { scanPictures } from './video/scan.js';
import { Timeline } from './video/timeline.js';
import { indexVideo, type TrackContext } from './video/track.js';

type Contents = Pick<Media, 'video' | 'sideTracks' | 'programme'>;

const FOREIGN_KINDS: Record<Exclude<FileKind, ContainerKind>, string> = {
  y4m: 'is Y4M baseband, not an MPEG stream',
  wav: 'is a WAV file, not an MPEG stream',
  h261: 'is H.261, not MPEG-1 or MPEG-2',
  h264: 'is H.264, not MPEG-1 or MPEG-2',
  still: 'is a still picture, not an MPEG stream',
  other: 'is not an MPEG-1 or MPEG-2 stream, or MXF or MOV',
};

/** Whether `openMedia` reads a kind of file. It may still find that what is inside is foreign. */
export function isContainerKind(kind: FileKind): kind is ContainerKind {
  return !(kind in FOREIGN_KINDS);
}

function openElementaryVideo(context: TrackContext): Contents {
  const carriage = { kind: 'es' } as const;
  const scan = scanPictures(readChunks(context.path, carriage, WHOLE_FILE));
  return { video: indexVideo(scan, { carriage }, context).video, sideTracks: [] };
}

async function openContents(
  kind: ContainerKind,
  context: TrackContext,
  program: number | undefined,
): Promise<Contents> {
  switch (kind) {
    case 'es':
      return openElementaryVideo(context);
    case 'mp2': {
      const description = {
        kind: 'layer2',
        streamType: STREAM_TYPE.mpeg1Audio,
        descriptors: new Uint8Array(0),
      } as const;
      return {
        sideTracks: [
          sideTrack(description, { path: context.path, carriage: { kind: 'es' }, timeline: new Timeline() }),
        ],
      };
    }
    case 'ts':
      return openTransportStream(context, program);
    case 'ps':
    case 'pes':
      return openProgramStream(context, kind);
    case 'mxf':
    case 'mov':
      return (await import('./wrapped/open.js')).openWrapped(context, kind);
  }
}

/**
 * Opens an MPEG file, known by its content, and indexes its video without decoding it. Throws a `ForeignMediaError` for
 * a file that holds something else, and an `InputError` for one that cannot be used.
 */
export async function openMedia(path: string, options: OpenOptions = {}): Promise<Media> {
  const { name = path, program, startTimecode } = options;
  const sizeBytes = inputSize(path, name);
  if (sizeBytes === 0) throw new InputError(`${name}: is empty`);
  const kind = sniff(path);
  if (!isContainerKind(kind)) throw new ForeignMediaError(`${name}: ${FOREIGN_KINDS[kind]}`);
  const warnings: string[] = [];
  const contents = await openContents(kind, { path, name, sizeBytes, startTimecode, warnings }, program);
  if (!contents.video && contents.sideTracks.length === 0)
    throw new InputError(`${name}: holds no MPEG video or sound`);
  return { path, name, kind, sizeBytes, ...contents, warnings };
}

/** `openMedia` for a job that needs pictures. */
export async function openVideo(path: string, options: OpenOptions = {}): Promise<VideoMedia> {
  const media = await openMedia(path, options);
  if (!media.video)
    throw new InputError(
      `${media.name}: has no video${media.programme ? ` in programme ${media.programme.number}` : ''}`,
    );
  return { ...media, video: media.video };
}
