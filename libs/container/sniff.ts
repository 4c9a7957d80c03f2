import { isV210Path } from './baseband/v210.js';
import { layer2Header } from './side/audio-frames.js';
import { bytesAt, inputSize } from './input-file.js';
import { isAudioStream, isVideoStream, PRIVATE_STREAM_1 } from './pes.js';
import { PACK_START } from './ps/read.js';
import { SYNC_BYTE } from './ts/read.js';
import type { FileKind } from './types.js';
import { sequenceHeaderBytes } from './video/syntax.js';

const HEAD_BYTES = 64 * 1024;
/** How far in a stream that was cut at a random place is searched: more than a GOP at 50 Mbit/s. */
const DEEP_BYTES = 8 * 2 ** 20;
const TRANSPORT_PACKET_SIZES = [188, 192, 204];
const PACKETS_TO_CONFIRM = 8;
const FRAMES_TO_CONFIRM = 4;
const MOV_FIRST_ATOMS = ['ftyp', 'moov', 'mdat', 'wide', 'free', 'skip', 'pnot'];
const SMPTE_PARTITION_KEY = Buffer.from('060e2b34020501010d01020101', 'hex');
/**
 * AVI and WebP, Matroska, Ogg, FLAC, FLV, ASF, AIFF, ZIP and gzip: MPEG start codes inside these do not make them MPEG
 * streams.
 */
const FOREIGN_MAGIC = /^(RIFF|\x1aE\xdf\xa3|OggS|fLaC|FLV|0&\xb2u|FORM|PK\x03\x04|\x1f\x8b)/; // eslint-disable-line no-control-regex

/** ffmpeg's demuxer for each kind of still, and how the file starts. */
const STILLS: [demuxer: string, magic: RegExp][] = [
  ['png_pipe', /^\x89PNG/],
  ['jpeg_pipe', /^\xff\xd8\xff/],
  ['bmp_pipe', /^BM[^]{4}\0{4}/],
  ['tiff_pipe', /^(II\*\0|MM\0\*)/],
  ['webp_pipe', /^RIFF[^]{4}WEBP/],
  ['dpx_pipe', /^(SDPX|XPDS)/],
  ['ppm_pipe', /^P6\s/],
];

export function stillDemuxer(head: Buffer): string | undefined {
  const text = head.toString('latin1', 0, 16);
  return STILLS.find(([, magic]) => magic.test(text))?.[0];
}

/** 188, 192 or 204, if the bytes hold a run of transport packets. */
export function transportPacketBytes(head: Uint8Array): number | undefined {
  for (let at = head.indexOf(SYNC_BYTE); at >= 0; at = head.indexOf(SYNC_BYTE, at + 1)) {
    for (const size of TRANSPORT_PACKET_SIZES) {
      let count = 0;
      while (count < PACKETS_TO_CONFIRM && head[at + count * size] === SYNC_BYTE && head[at + count * size + 3] & 0x30)
        count++;
      const isWholeShortFile = at < 8 && count >= 2 && at + count * size >= head.length;
      // A flat picture's samples can all be 0x47.
      if ((count === PACKETS_TO_CONFIRM || isWholeShortFile) && head[at + size + 3] !== SYNC_BYTE) return size;
    }
  }
  return undefined;
}

function kindByMagic(head: Buffer): FileKind | undefined {
  const text = head.toString('latin1', 0, 16);
  if (text.startsWith('YUV4MPEG2')) return 'y4m';
  if (/^(RIFF|RF64|BW64)[^]{4}WAVE/.test(text)) return 'wav';
  if (MOV_FIRST_ATOMS.includes(text.slice(4, 8))) return 'mov';
  if (stillDemuxer(head)) return 'still';
  // Video CD's files are program streams in a RIFF wrapper.
  if (FOREIGN_MAGIC.test(text) && text.slice(8, 12) !== 'CDXA') return 'other';
  return head.includes(SMPTE_PARTITION_KEY) ? 'mxf' : undefined;
}

function kindByFirstStartCode(head: Buffer): FileKind | undefined {
  const one = head.findIndex((byte) => byte !== 0);
  if (one < 2 || head[one] !== 1) return undefined;
  const code = head[one + 1];
  if (code === PACK_START) return 'ps';
  if (isVideoStream(code) || isAudioStream(code) || code === PRIVATE_STREAM_1) return 'pes';
  // H.264 7.3.1: an SEI, a sequence parameter set or an access unit delimiter. In MPEG video these would be slices.
  const isH264 =
    code < 0x80 &&
    [6, 7, 9].includes(code & 0x1f) &&
    [0x27, 0x47, 0x67].some((sps) => head.includes(Buffer.of(0, 0, 1, sps)));
  return isH264 && !head.includes(Buffer.of(0, 0, 1, 0xb5)) && !head.includes(Buffer.of(0, 0, 1, 0xb3))
    ? 'h264'
    : undefined;
}

/** H.261 4.2.1: a picture start code and, after the picture header, the first GOB's start code. */
function isH261(head: Buffer): boolean {
  if (head.length < 7 || head.readUIntBE(0, 3) >> 4 !== 0x10) return false;
  const hasSpare = (head[3] & 1) === 1;
  return hasSpare || head.readUIntBE(4, 3) >> 4 === 0x11;
}

function isLayer2(head: Buffer): boolean {
  for (let start = head.indexOf(0xff); start >= 0; start = head.indexOf(0xff, start + 1)) {
    const sampleRate = layer2Header(head, start)?.sampleRate;
    let [at, frames] = [start, 0];
    for (
      let header;
      frames < FRAMES_TO_CONFIRM && (header = layer2Header(head, at)) && header.sampleRate === sampleRate;
      frames++
    ) {
      at += header.frameBytes;
    }
    if (frames === FRAMES_TO_CONFIRM || (frames > 0 && start === 0 && at >= head.length)) return true;
  }
  return false;
}

function id3Bytes(head: Buffer): number {
  return head.toString('latin1', 0, 3) === 'ID3'
    ? 10 + ((head[6] << 21) | (head[7] << 14) | (head[8] << 7) | head[9])
    : 0;
}

function* startCodes(bytes: Buffer, code: number): Generator<number> {
  const pattern = Uint8Array.of(0, 0, 1, code);
  for (let at = bytes.indexOf(pattern); at >= 0; at = bytes.indexOf(pattern, at + 1)) yield at;
}

/** For a stream that may start anywhere. */
function kindByContent(bytes: Buffer): FileKind | undefined {
  if (transportPacketBytes(bytes)) return 'ts';
  for (const at of startCodes(bytes, PACK_START)) {
    const next = at + (bytes[at + 4] >> 6 === 1 ? 14 + (bytes[at + 13] & 7) : 12);
    if (next + 3 <= bytes.length && bytes.readUIntBE(next, 3) === 1) return 'ps';
  }
  for (const at of startCodes(bytes, 0xb3)) {
    if (sequenceHeaderBytes(bytes, at) && (at === 0 || bytes.subarray(at, at + 4096).includes(Buffer.of(0, 0, 1, 0))))
      return 'es';
  }
  return undefined;
}

export function packetBytesOf(path: string): number | undefined {
  return transportPacketBytes(bytesAt(path, 0, HEAD_BYTES)) ?? transportPacketBytes(bytesAt(path, 0, DEEP_BYTES));
}

/** What a file holds, known by its content. An empty file is `other`, and so is v210, which only its name can tell. */
export function sniff(path: string): FileKind {
  const sizeBytes = inputSize(path);
  const head = bytesAt(path, 0, HEAD_BYTES);
  const declared = kindByMagic(head);
  // v210 is bare samples, and where they are flat they repeat as regularly as transport packets do.
  if (isV210Path(path)) return declared ?? 'other';
  const kind = declared ?? kindByFirstStartCode(head) ?? kindByContent(head);
  if (kind) return kind;
  if (isH261(head)) return 'h261';
  if (isLayer2(id3Bytes(head) ? bytesAt(path, id3Bytes(head), HEAD_BYTES) : head)) return 'mp2';
  return (sizeBytes > HEAD_BYTES && kindByContent(bytesAt(path, 0, DEEP_BYTES))) || 'other';
}
