// Decodes, mixes and recodes one segment.
import { fillBlack, Keyer } from '#picture';
import type { SegmentOutput } from '#pipeline/job';
import { type CodedSummary, packFrames } from '#pipeline/join';
import { type SegmentContext, withSegmentContext } from '#pipeline/segment';
import { frameBytes } from '#support';
import { type FrameTiming, type FrameToCode, GopFeeder, type RecodedFrame, Recoder, START_CODE_BYTES } from '#video';
import type { Programme } from '../plan/model.js';
import type { ConformSegment, ConformShared, Layer, Recipe } from '../plan/recipe.js';
import { type LayerPicture, Layers } from './layers.js';
import { ProgrammeTools } from './programme-tools.js';

/** ETSI TS 101 154 B.2: the user_identifier of an active format description. */
const AFD_IDENTIFIER = 'DTG1';

const isAfd = (unit: Uint8Array): boolean =>
  String.fromCharCode(...unit.subarray(START_CODE_BYTES, START_CODE_BYTES + 4)) === AFD_IDENTIFIER;

/** H.262 6.3.10: in a progressive sequence the two flags count repeated frames. */
function timingOf({ fields, topFieldFirst }: Recipe, { sequence }: Programme, progressiveFrame: boolean): FrameTiming {
  if (sequence.progressiveSequence) {
    return { topFieldFirst: fields === 6, repeatFirstField: fields > 2, progressiveFrame: true };
  }
  return { topFieldFirst, repeatFirstField: fields === 3, progressiveFrame: progressiveFrame || fields === 3 };
}

/** Makes the frames that a segment's recipes describe. The caller releases each one's samples and guide. */
class FrameMaker {
  private black: Uint8Array | undefined;

  constructor(
    private readonly layers: Layers,
    private readonly tools: ProgrammeTools,
  ) {}

  /** A reel's own frame, which keeps its decisions, its matrices and its aspect. */
  guided(recipe: Recipe): FrameToCode {
    const { programme } = this.tools;
    const guide = this.layers.decoded(recipe.picture as Layer);
    const [{ header, headers }] = guide.pictures;
    return {
      samples: guide.retain(),
      guide,
      type: recipe.type,
      closed: recipe.closed,
      keep: recipe.treatment === 'keep',
      timing: timingOf(recipe, programme, header.progressiveFrame),
      sequence: { ...headers.sequence, profileAndLevel: programme.sequence.profileAndLevel },
    };
  }

  async fresh(recipe: Recipe): Promise<FrameToCode> {
    const { programme, workspace } = this.tools;
    const { type, closed, aspectRatioInformation, captioned, mix, key } = recipe;
    const picture = await this.opaque(recipe.picture);
    const outgoing = mix && (await this.opaque(mix.from));
    const keyed = key && (await this.layers.picture(key.layer));
    let { samples } = picture;
    if (outgoing || keyed) {
      const { mixer } = this.tools;
      mixer.start(outgoing?.samples ?? samples);
      if (mix?.wipe) mixer.wipeTo(samples, mix.wipe, mix.progress);
      else if (mix) mixer.dissolveTo(samples, mix.progress);
      if (keyed) mixer.key(keyed.samples, keyed.alpha, key.opacity);
      samples = mixer.result();
    }
    const userData = picture.userData?.filter((unit) => captioned || isAfd(unit)) ?? outgoing?.userData?.filter(isAfd);
    return {
      samples: workspace.frame().setSamples(samples),
      type,
      closed,
      userData,
      timing: timingOf(recipe, programme, false),
      sequence: { ...programme.sequence, aspectRatioInformation },
    };
  }

  /** Black shows where there is no layer, and through a transparent one. */
  private async opaque(layer: Layer | undefined): Promise<LayerPicture> {
    const picture = layer && (await this.layers.picture(layer));
    if (picture && !picture.alpha) return picture;
    const { format } = this.tools.programme;
    this.black ??= fillBlack(new Uint8Array(frameBytes(format)), format);
    if (!picture) return { samples: this.black };
    const { mixer } = this.tools;
    mixer.start(this.black);
    mixer.key(picture.samples, picture.alpha, [1, 1]);
    return { samples: mixer.result().slice() };
  }
}

/** A guide keeps its own samples, by which the recoder tells what has changed. */
function addLogo(frame: FrameToCode, keyer: Keyer): void {
  if (frame.guide) {
    frame.samples.release();
    frame.samples = frame.guide.copy();
  }
  keyer.blend(frame.samples, frame.samples, frame.timing?.progressiveFrame ?? false);
}

export function renderSegment(shared: ConformShared, segment: ConformSegment): Promise<SegmentOutput<CodedSummary>> {
  return withSegmentContext([shared.programme, shared.overlay], (context) => render(shared, segment, context));
}

async function render(
  shared: ConformShared,
  segment: ConformSegment,
  context: SegmentContext,
): Promise<SegmentOutput<CodedSummary>> {
  const { programme, program, overlay, name } = shared;
  const { recipes, reference, preserve, startFullnessBits, endFullnessBits, budgetBits } = segment;
  const tools = context.tool('programme', () => new ProgrammeTools(programme, context));
  const layers = new Layers(segment, tools, program);
  const maker = new FrameMaker(layers, tools);
  const keyer = overlay && context.tool('keyer', () => new Keyer(tools.workspace, overlay));
  const recoder = new Recoder(tools.workspace, {
    sequence: programme.sequence,
    channel: programme.channel,
    preserve,
    name,
  });
  const run = new GopFeeder(recoder, { frameCount: recipes.length, startFullnessBits, endFullnessBits, budgetBits });
  const coded: RecodedFrame[] = [];
  try {
    const anchor = reference && layers.decoded(reference);
    recoder.setReference(anchor);
    anchor?.release();
    for (const recipe of recipes) {
      const frame = recipe.treatment === 'fresh' ? await maker.fresh(recipe) : maker.guided(recipe);
      if (keyer) addLogo(frame, keyer);
      coded.push(...run.push(frame));
      frame.samples.release();
      frame.guide?.release();
    }
    coded.push(...run.finish());
  } finally {
    layers.close();
  }
  recoder.close();
  return packFrames(coded);
}
