// Plain decoding of what a MOLE cannot describe: other codings, soft input and deblocked pictures.
import type { JoinContext } from '#pipeline/job';
import { writeBaseband } from '#pipeline/sink';
import type { Source } from '#pipeline/source';
import type { DecodeSpec } from './options.js';
import type { DecodeReport } from './report.js';

const NO_MOLE = 'the output is plain 8-bit: a MOLE needs MPEG-1 or MPEG-2, without --soft or --deblock';
const NO_MOLE_IN_H261 = 'H.261 has no MPEG decisions for a MOLE to carry, so the output is plain 8-bit 4:2:0';

export async function decodePlain(source: Source, spec: DecodeSpec, { progress }: JoinContext): Promise<DecodeReport> {
  const pictures = await source.pictures({ deblock: spec.deblock, withoutRepeats: true, listsDamage: true });
  let concealedMacroblocks = 0;
  let damagedFrames = 0;
  const frames = await writeBaseband(pictures, spec, (share) => {
    const damage = pictures.damage?.();
    concealedMacroblocks += damage?.macroblocks ?? 0;
    if (damage) damagedFrames++;
    progress(share);
  });
  const { name, warnings } = pictures;
  if (damagedFrames) warnings.push(`${name}: ${damagedFrames} of ${frames} frames are damaged or in doubt`);
  if (!spec.plain) warnings.push(`${name}: ${pictures.codec === 'h261' ? NO_MOLE_IN_H261 : NO_MOLE}`);
  const { width, height } = pictures.format;
  return { type: 'decode', output: spec.output, warnings, video: { width, height, frames, concealedMacroblocks } };
}
