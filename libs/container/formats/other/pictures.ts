// Other people's formats, decoded to baseband by ffmpeg.
import { frameBytes, type FrameFormat, InputError } from '#support';
import { inputArguments, startTool, type Tool } from '../../io/ffmpeg.js';
import { openSource, readBytes } from '../../io/source.js';
import { type BasebandSource, endsInsideFrame } from '../../model/baseband.js';
import { stillDemuxer } from '../still/format.js';
import { checkFrameLine, MAX_LINE_BYTES, parseY4mHeader } from '../y4m/header.js';
import { PICTURE_DEMUXERS } from './demuxers.js';

const PIXEL_FORMATS = ['yuv420p', 'yuv422p', 'yuv444p', 'yuv420p10le', 'yuv422p10le', 'yuv444p10le'];
const NEWLINE = 10;
const FIRST_HD_HEIGHT = 700;

function filtersFor({ width, height, chroma, bitDepth, frameRate }: Partial<FrameFormat>, isStill: boolean): string {
  const formats = PIXEL_FORMATS.filter(
    (name) => name.includes(chroma ?? '') && (!bitDepth || name.endsWith('10le') === (bitDepth === 10)),
  );
  const matrix = height ? `:out_color_matrix=${height >= FIRST_HD_HEIGHT ? 'bt709' : 'bt601'}` : '';
  return [
    ...(frameRate && !isStill ? [`fps=${frameRate.numerator}/${frameRate.denominator}`] : []),
    `scale=${width ?? 'iw'}:${height ?? 'ih'}:flags=lanczos+accurate_rnd:interl=-1:out_range=tv${matrix}`,
    `format=${formats.join('|')}`,
  ].join(',');
}

/** Reads a child's output in exact amounts. The stream pauses while nobody asks, which holds the child back. */
class ToolReader {
  private readonly pieces: AsyncIterator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(tool: Tool) {
    this.pieces = tool.output[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
  }

  async read(target: Uint8Array): Promise<number> {
    let filled = 0;
    while (filled < target.length && (this.rest.length > 0 || (await this.refill()))) {
      const count = this.rest.copy(target, filled);
      this.rest = this.rest.subarray(count);
      filled += count;
    }
    return filled;
  }

  async readLine(): Promise<string> {
    let line = '';
    while (!line.endsWith('\n') && line.length < MAX_LINE_BYTES && (this.rest.length > 0 || (await this.refill()))) {
      const end = this.rest.indexOf(NEWLINE) + 1 || this.rest.length;
      line += this.rest.toString('latin1', 0, end);
      this.rest = this.rest.subarray(end);
    }
    return line;
  }

  private async refill(): Promise<boolean> {
    const next = await this.pieces.next();
    if (!next.done) this.rest = next.value;
    return !next.done;
  }
}

class DecodedSource implements BasebandSource {
  private frame = 0;

  constructor(
    readonly name: string,
    readonly format: FrameFormat,
    readonly frameCount: number | undefined,
    private readonly tool: Tool,
    private readonly pipe: ToolReader,
  ) {}

  get frames(): AsyncIterable<Uint8Array> {
    return this.eachFrame();
  }

  async readInto(target: Uint8Array): Promise<boolean> {
    const line = await this.pipe.readLine();
    const size = frameBytes(this.format);
    if (line) checkFrameLine(line, this.frame, this.name);
    if (line && (await this.pipe.read(target.subarray(0, size))) === size) {
      this.frame++;
      return true;
    }
    await this.tool.ended();
    if (line) throw endsInsideFrame(this.name, this.frame);
    return false;
  }

  close(): void {
    this.tool.stop();
  }

  private async *eachFrame(): AsyncGenerator<Uint8Array> {
    const frame = new Uint8Array(frameBytes(this.format));
    try {
      while (await this.readInto(frame)) yield frame;
    } finally {
      this.close();
    }
  }
}

/**
 * A still gives one frame. `convert` asks for a size, chroma format, depth or frame rate; the rest stays the source's.
 */
export async function decodeForeign(
  path: string,
  name: string,
  convert: Partial<FrameFormat>,
  fromSeconds = 0,
): Promise<BasebandSource> {
  const still = stillDemuxer(readBytes(openSource(path, name), 0, 16));
  const start = fromSeconds > 0 ? ['-ss', fromSeconds.toFixed(6)] : [];
  const input = [...start, ...inputArguments(path, still ? [still] : PICTURE_DEMUXERS)];
  const count = still ? ['-frames:v', '1'] : [];
  const output = ['-map', '0:v:0', '-vf', filtersFor(convert, still !== undefined), ...count];
  const args = ['-nostdin', ...input, ...output, '-strict', '-1', '-f', 'yuv4mpegpipe', 'pipe:1'];
  const tool = startTool('ffmpeg', args, name, 'decode this format');
  try {
    const pipe = new ToolReader(tool);
    const header = await pipe.readLine();
    if (!header) {
      await tool.ended();
      throw new InputError(`${name}: ffmpeg found no pictures in it`);
    }
    const format = parseY4mHeader(header, name);
    if (still && convert.frameRate) format.frameRate = convert.frameRate;
    return new DecodedSource(name, format, still ? 1 : undefined, tool, pipe);
  } catch (error) {
    tool.stop();
    throw error;
  }
}
