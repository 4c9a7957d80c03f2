// Bare Layer II sound.
import { type ByteSource, readBytes } from '../../io/source.js';
import type { Format } from '../../model/format.js';
import { HEAD_BYTES, magicOf } from '../../model/recognition.js';
import { soundDescription } from '../../model/stream-types.js';
import { plainChunks } from '../../payload/plain.js';
import { layer2Header } from '../../side/audio-frames.js';
import { type SideSource, sideTrack } from '../../side/track.js';
import { Timeline } from '../../video/timeline.js';

const FRAMES_TO_CONFIRM = 4;

function hasFramesAt(head: Buffer, start: number): boolean {
  const sampleRate = layer2Header(head, start)?.sampleRate;
  let at = start;
  for (let frames = 0; frames < FRAMES_TO_CONFIRM; frames++) {
    const header = layer2Header(head, at);
    // A short file counts if it is all frames.
    if (!header || header.sampleRate !== sampleRate) return frames > 0 && start === 0 && at >= head.length;
    at += header.frameBytes;
  }
  return true;
}

function id3Bytes(head: Buffer): number {
  return magicOf(head).startsWith('ID3') ? 10 + ((head[6] << 21) | (head[7] << 14) | (head[8] << 7) | head[9]) : 0;
}

function isLayer2(head: Buffer, source: ByteSource): boolean {
  const tagBytes = id3Bytes(head);
  const bytes = tagBytes ? readBytes(source, tagBytes, HEAD_BYTES) : head;
  for (let start = bytes.indexOf(0xff); start >= 0; start = bytes.indexOf(0xff, start + 1)) {
    if (hasFramesAt(bytes, start)) return true;
  }
  return false;
}

export const mp2: Format = {
  kind: 'mp2',
  name: 'Layer II sound',
  extensions: ['.mp2'],
  mediaType: 'audio/mpeg',
  sound: 'layer2',
  recognition: { likeness: isLayer2 },
  open({ source }) {
    const origin: SideSource = { chunks: (span) => plainChunks(source, span), timeline: new Timeline() };
    return { sideTracks: [sideTrack(soundDescription('layer2'), origin)] };
  },
};
