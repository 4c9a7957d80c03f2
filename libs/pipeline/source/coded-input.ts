// MPEG video's coded frames with all that is known of their damage, from hard or soft input.
import { type CodedRange, type FrameEntry, streamCodedFrames, type VideoTrack } from '#container';
import { moveRivals, type Rival } from '#damage';
import type { CodedInput } from '#video';
import type { SoftFile } from './soft-file.js';

const PACKET_BYTES = 188;
const PES_HEADER_BYTES = 9;
/** Doubtful bits are looked for in this much of the file from a frame's start. */
const MOST_SPAN_BYTES = 16 << 20;

/** Where a frame's bytes lie in the transport packets from its first on. */
function* payloadSpans(packets: Uint8Array, packetBytes: number, firstByte: number): Generator<[number, number]> {
  const pidAt = (at: number): number => ((packets[at + 1] & 0x1f) << 8) | packets[at + 2];
  yield [firstByte, PACKET_BYTES];
  for (let at = packetBytes; at + PACKET_BYTES <= packets.length; at += packetBytes) {
    if (pidAt(at) !== pidAt(0) || !(packets[at + 3] & 0x10)) continue;
    const payload = at + 4 + (packets[at + 3] & 0x20 ? 1 + packets[at + 4] : 0);
    yield [payload + (packets[at + 1] & 0x40 ? PES_HEADER_BYTES + packets[payload + 8] : 0), at + PACKET_BYTES];
  }
}

/** A frame's doubtful bits, for as far as the file's bytes can be matched with its own. */
function rivalsOf(
  soft: SoftFile,
  { carriage }: CodedRange,
  entry: FrameEntry,
  endOffset: number,
  data: Uint8Array,
): Rival[] {
  const isTransport = carriage.kind === 'ts';
  const start = isTransport ? entry.packetOffset : entry.offset;
  const { bytes, rivals } = soft.read(start, Math.min(endOffset + PACKET_BYTES - start, MOST_SPAN_BYTES));
  const found: Rival[][] = [];
  let done = Buffer.byteLength(entry.standInHeader ?? '', 'base64');
  const spans = isTransport ? payloadSpans(bytes, carriage.packetBytes, entry.offset - start) : [[0, bytes.length]];
  for (const [from, to] of spans) {
    const span = bytes.subarray(from, Math.min(to, from + data.length - done));
    if (Buffer.compare(span, data.subarray(done, done + span.length))) continue;
    found.push(moveRivals(rivals, from, from + span.length, done));
    done += span.length;
  }
  return found.flat();
}

/** Every frame, in coded order. */
export function* codedInputs(video: VideoTrack, soft?: SoftFile): Generator<CodedInput> {
  const range = video.range(0, video.frames.length);
  let coded = 0;
  for (const frame of streamCodedFrames(range)) {
    const entry = video.frames[coded++];
    if (!soft) {
      yield frame;
      continue;
    }
    const endOffset = video.frames[coded]?.offset ?? soft.sizeBytes;
    yield { ...frame, rivals: rivalsOf(soft, range, entry, endOffset, frame.data) };
  }
}
