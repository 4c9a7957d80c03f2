// ffprobe tells where the essence lies in an MXF or MOV file. It is then read in place, by any thread or machine.
import { createInterface } from 'node:readline';
import { inputArguments, startTool } from '../../io/ffmpeg.js';
import { type ByteSource, readBytes } from '../../io/source.js';

const SMPTE_KEY_PREFIX = 0x060e2b34;
const KEY_BYTES = 16;
const MAX_LENGTH_BYTES = 6;
const ENTRIES = [
  'packet=stream_index,pos,size',
  'stream=index,codec_type,codec_name,sample_rate,channels,start_time',
  'stream_tags=timecode,language',
  'format_tags=timecode',
];

export interface WrappedStream {
  type: string;
  codec: string;
  sampleRate: number;
  channels: number;
  startSeconds: number;
  language?: string;
  /** Each packet's place in the file, and its size as ffmpeg would deliver it. */
  packets: number[];
}

export interface Wrapper {
  streams: WrappedStream[];
  timecode?: string;
}

export async function probeWrapper(source: ByteSource, kind: 'mxf' | 'mov'): Promise<Wrapper> {
  // Without a parser, packets are the file's own; without the edit list, they are all there and in order.
  const options = [
    '-fflags',
    '+noparse+nofillin',
    ...(kind === 'mov' ? ['-enable_drefs', '0', '-advanced_editlist', '0'] : []),
  ];
  const args = [
    ...options,
    '-show_entries',
    ENTRIES.join(':'),
    '-of',
    'compact',
    ...inputArguments(source.locator, [kind]),
  ];
  const tool = startTool('ffprobe', args, source.name, `unwrap ${kind.toUpperCase()}`);
  const packets: number[][] = [];
  const wrapper: Wrapper = { streams: [] };
  for await (const line of createInterface({ input: tool.output })) {
    const [section, ...pairs] = line.split('|');
    const fields = Object.fromEntries(pairs.map((pair) => pair.split('='))) as Record<string, string | undefined>;
    wrapper.timecode ??= fields['tag:timecode'];
    if (section === 'packet' && Number(fields.pos) >= 0) {
      const stream = Number(fields.stream_index);
      packets[stream] ??= [];
      packets[stream].push(Number(fields.pos), Number(fields.size));
    } else if (section === 'stream') {
      wrapper.streams.push({
        type: fields.codec_type ?? '',
        codec: fields.codec_name ?? 'unknown',
        sampleRate: Number(fields.sample_rate),
        channels: Number(fields.channels),
        startSeconds: Number(fields.start_time) || 0,
        language: /^(?!und)[a-z]{3}$/.exec(fields['tag:language'] ?? '')?.[0],
        packets: packets[Number(fields.index)] ?? [],
      });
    }
  }
  await tool.ended();
  return wrapper;
}

export interface Essence {
  offset: number;
  sizeBytes: number;
  /** The last four bytes of its KLV key, if it has one. */
  trackNumber?: number;
}

/** A packet's essence. MXF packets, and IMX packets in MOV, start with a KLV key and length (SMPTE 336). */
export function essenceAt(source: ByteSource, offset: number, sizeBytes: number): Essence {
  const head = readBytes(source, offset, KEY_BYTES + 9);
  if (head.length < KEY_BYTES + 9 || head.readUInt32BE(0) !== SMPTE_KEY_PREFIX) return { offset, sizeBytes };
  const lengthBytes = head[KEY_BYTES] & 0x80 ? Math.min(8, head[KEY_BYTES] & 0x7f) : 0;
  const significant = Math.min(lengthBytes, MAX_LENGTH_BYTES);
  const valueAt = KEY_BYTES + 1 + lengthBytes;
  const length = significant ? head.readUIntBE(valueAt - significant, significant) : head[KEY_BYTES];
  return { offset: offset + valueAt, sizeBytes: length, trackNumber: head.readUInt32BE(12) };
}
