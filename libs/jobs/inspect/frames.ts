import {
  type FrameIndex,
  type IndexedFrame,
  indexOfMedia,
  isIndexFile,
  openIndexFile,
  type OpenOptions,
  writeIndexFile,
} from '#container';
import { Source } from '#pipeline/source';
import { checkOutputPath, type OutputOptions, UsageError } from '#support';

/** Opens an index file, or indexes an MPEG file without decoding it. */
export async function openIndex(path: string, options: OpenOptions = {}): Promise<FrameIndex> {
  if (!isIndexFile(path)) return indexOfMedia(await new Source(path, options).mpegVideo());
  const { name = path, startTimecode, program } = options;
  const index = openIndexFile(path, name);
  if (startTimecode !== undefined) throw new UsageError(`${name}: an index file's timecode was fixed when it was made`);
  if (program !== undefined && program !== index.summary.programme) {
    throw new UsageError(`${name}: is not an index of programme ${program}`);
  }
  return index;
}

/**
 * Looks a frame up, by timecode or by number, in an MPEG file or its index file. For many look-ups, use `openIndex`.
 */
export async function findFrame(
  path: string,
  place: number | string,
  options: OpenOptions = {},
): Promise<IndexedFrame> {
  return (await openIndex(path, options)).find(place);
}

/** Writes the index file of an MPEG file, and gives the index. */
export async function writeIndex(
  path: string,
  output: string,
  options: OpenOptions & OutputOptions = {},
): Promise<FrameIndex> {
  checkOutputPath(output, options);
  const index = await openIndex(path, options);
  writeIndexFile(output, index, options);
  return index;
}
