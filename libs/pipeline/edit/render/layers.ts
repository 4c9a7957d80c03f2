// The pictures that a segment's recipes name.
import { FrameInterpolator } from '#picture';
import type { Still } from '#pipeline/source';
import { pictureUserData, type VideoFrame } from '#video';
import type { ConformSegment, Input, Layer } from '../plan/recipe.js';
import type { ProgrammeTools } from './programme-tools.js';
import { BasebandSource, MpegSource, Uses } from './sources.js';

/** In the programme's format. */
export interface LayerPicture extends Still {
  /** Whole user_data units, such as captions and AFD. */
  userData?: Uint8Array[];
}

/** Ask for each layer once, in the recipes' order. An input is opened at its first use and closed after its last. */
export class Layers {
  private readonly uses: Uses[];
  private readonly sources = new Map<number, MpegSource | BasebandSource>();
  private readonly interpolators = new Map<number, FrameInterpolator>();
  private readonly stills = new Map<string, Still>();

  constructor(
    private readonly segment: ConformSegment,
    private readonly tools: ProgrammeTools,
    private readonly program: number | undefined,
  ) {
    this.uses = segment.inputs.map(() => new Uses());
    const layers = [
      segment.reference,
      ...segment.recipes.flatMap(({ picture, mix, key }) => [picture, mix?.from, key?.layer]),
    ];
    for (const layer of layers) for (const frame of layer?.frames ?? []) this.uses[layer?.input ?? 0].add(frame);
  }

  /** A frame of an MPEG input, with its decisions. The caller releases it. */
  decoded({ input, frames }: Layer, frame = frames[0]): VideoFrame {
    const source = this.sources.get(input) ?? this.openMpeg(input);
    const taken = (source as MpegSource).take(frame);
    this.closeIfSpent(input);
    return taken;
  }

  async picture(layer: Layer): Promise<LayerPicture> {
    const input = this.segment.inputs[layer.input];
    if (input.kind === 'still') {
      if (!this.stills.has(input.path)) this.stills.set(input.path, await this.tools.still(input.path, input.name));
      return this.stills.get(input.path) as Still;
    }
    const pictures: LayerPicture[] = [];
    for (const frame of layer.frames) pictures.push(await this.take(layer, input, frame));
    if (!layer.between) return pictures[0];
    const { first, position, speed } = layer.between;

    const interpolator = this.interpolators.get(layer.input) ?? new FrameInterpolator(this.tools.programme.format);
    if (this.uses[layer.input].isSpent) this.interpolators.delete(layer.input);
    else this.interpolators.set(layer.input, interpolator);
    const samples = interpolator.frameAt(position, (index) => pictures[index - first].samples, speed).slice();
    return { samples, userData: pictures[Math.floor(position) - first].userData };
  }

  close(): void {
    for (const source of this.sources.values()) source.close();
  }

  private async take(layer: Layer, input: Exclude<Input, { kind: 'still' }>, frame: number): Promise<LayerPicture> {
    if (input.kind === 'mpeg') {
      const decoded = this.decoded(layer, frame);
      const picture = {
        samples: this.tools.converted(decoded.samples(), input.format),
        userData: pictureUserData(decoded),
      };
      decoded.release();
      return picture;
    }
    const uses = this.uses[layer.input];
    if (!this.sources.has(layer.input)) {
      const { openBasebandReader } = await import('#pipeline/source');
      this.sources.set(
        layer.input,
        new BasebandSource(await openBasebandReader(input, uses.frames()[0], this.program), uses),
      );
    }
    const samples = await (this.sources.get(layer.input) as BasebandSource).take(frame);
    this.closeIfSpent(layer.input);
    return { samples: this.tools.converted(samples, input.format) };
  }

  private openMpeg(index: number): MpegSource {
    const input = this.segment.inputs[index];
    if (input.kind !== 'mpeg') throw new Error(`${input.name} has no coded frames`);
    const source = new MpegSource(input, this.uses[index], (raster) => this.tools.context.workspaceOf(raster));
    this.sources.set(index, source);
    return source;
  }

  private closeIfSpent(input: number): void {
    if (!this.uses[input].isSpent) return;
    this.sources.get(input)?.close();
    this.sources.delete(input);
  }
}
