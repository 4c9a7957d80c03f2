// What each job's report says in words.
import type {
  ConformOutline,
  ConformReport,
  CorrectionCounts,
  DecodeReport,
  EncodeReport,
  H261Figures,
  LogoReport,
  RepairReport,
  Report,
  RetimeReport,
  SoundDecodeReport,
  SoundEncodeReport,
  TranscodeReport,
} from '#jobs';
import { formatBitRate } from '#support';

/** The share of each treatment, for a report that counts macroblocks. */
export function describeMacroblocks({ macroblocks }: Report): string[] {
  if (!macroblocks) return [];
  const total = macroblocks.cloned + macroblocks.refitted + macroblocks.fresh || 1;
  const shares = (['cloned', 'refitted', 'fresh'] as const).map(
    (name) => `${((100 * macroblocks[name]) / total).toFixed(1)}% ${name}`,
  );
  return [`macroblocks: ${shares.join(', ')}`];
}

export function describeCorrections(counts: CorrectionCounts | undefined): string[] {
  if (!counts?.coefficients) return [];
  const { coefficients, corrections, hiddenCoefficients } = counts;
  const share = (count: number): string => `${((100 * count) / coefficients).toFixed(3)}%`;
  const hidden = hiddenCoefficients ? `; ${share(hiddenCoefficients)} more lie outside the picture` : '';
  return [`corrections: ${corrections} of ${coefficients} coefficients (${share(corrections)})${hidden}`];
}

export function describeH261(figures: H261Figures | undefined): string[] {
  if (!figures) return [];
  const { codedPictures, size, seconds, bitRate, stuffingBits, sizeBytes } = figures;
  const pictures = `${codedPictures} ${size.toUpperCase()} pictures`;
  const stuffing = `${((100 * stuffingBits) / (8 * sizeBytes)).toFixed(1)}% stuffing`;
  return [`${pictures}, ${seconds.toFixed(2)} s at ${formatBitRate(bitRate)}, ${stuffing}`];
}

function describeShape({ sampleRate, channels }: SoundDecodeReport | SoundEncodeReport): string {
  return `${sampleRate} Hz, ${channels === 1 ? 'mono' : `${channels} channels`}`;
}

function describeEncodedSound(sound: SoundEncodeReport): string {
  const { frames, cloned, guided, fresh, worstOffsetSamples, sampleRate, bitRate } = sound;
  const offsetMilliseconds = (1000 * worstOffsetSamples) / sampleRate;
  const moved = worstOffsetSamples ? `; moved by up to ${offsetMilliseconds.toFixed(1)} ms` : '';
  const treatments = `${cloned} cloned, ${guided} guided, ${fresh} fresh`;
  return `sound: ${frames} frames at ${describeShape(sound)}, ${formatBitRate(bitRate)}: ${treatments}${moved}`;
}

export function describeOutline({ frames, recordIn, format, copiedFrames, recodedFrames }: ConformOutline): string[] {
  const rate = `${format.constantRate ? '' : 'up to '}${formatBitRate(format.bitRate)}`;
  return [
    `${frames} frames from ${recordIn}, ${format.width}x${format.height} at ${format.frameRate} Hz, ${rate}`,
    `frames: ${copiedFrames} copied, ${recodedFrames} recoded`,
  ];
}

function conform(report: ConformReport): string[] {
  const sound = report.sound.map(({ clonedFrames, recodedFrames, worstSlipMilliseconds }, n) => {
    const slip = `within ${worstSlipMilliseconds.toFixed(1)} ms of the pictures`;
    return `sound ${n + 1}: ${clonedFrames} frames cloned, ${recodedFrames} recoded, ${slip}`;
  });
  return [...describeOutline(report), ...sound];
}

function transcode({ frames, width, height, sourceBitrate, bitrate, copied }: TranscodeReport): string[] {
  const rates = `from ${formatBitRate(sourceBitrate)} to ${formatBitRate(bitrate)}`;
  return [`${frames} frames of ${width}x${height}, ${rates}${copied ? ': the source fits, and is copied' : ''}`];
}

function logo({ area, frames, from, slices }: LogoReport): string[] {
  const when = `on ${frames} ${frames === 1 ? 'frame' : 'frames'} from ${from}`;
  return [
    `logo: ${area.width}x${area.height} at ${area.x},${area.y}, ${when}`,
    `slices: ${slices.copied} copied, ${slices.rewritten} rewritten`,
  ];
}

function decode({ video, mole, sound }: DecodeReport): string[] {
  const lines = video ? [`${video.frames} frames of ${video.width}x${video.height}`] : [];
  lines.push(...describeCorrections(mole));
  if (sound) {
    const seconds = sound.samples / sound.sampleRate;
    lines.push(`sound: ${seconds.toFixed(2)} s at ${describeShape(sound)}, ${sound.bitDepth}-bit`);
  }
  return lines;
}

function encode({ video, mole, sound, h261 }: EncodeReport): string[] {
  const lines = describeH261(h261);
  if (video) {
    const rate = video.constantRate
      ? formatBitRate(video.bitRate)
      : `${formatBitRate(video.averageBitRate)} on average`;
    lines.push(`${video.frames} frames of ${video.width}x${video.height} at ${rate}`);
    lines.push(
      mole
        ? `${mole.guidedFrames} frames came with old decisions, and ${mole.identicalFrames} are their original bytes`
        : 'no MOLE',
    );
  }
  lines.push(...describeCorrections(mole));
  if (sound) lines.push(describeEncodedSound(sound));
  return lines;
}

function repair({ frames, concealedMacroblocks, damage }: RepairReport): string[] {
  const { items, total } = damage;
  if (!total) return [`${frames} frames, none damaged`];
  return [
    ...items.map(
      ({ timecode, macroblocks, cause }) => `${timecode} ${String(macroblocks).padStart(5)} concealed  ${cause}`,
    ),
    ...(total > items.length ? [`and ${total - items.length} more`] : []),
    `${frames} frames, ${total} damaged; ${concealedMacroblocks} macroblocks concealed`,
  ];
}

function retime({ sourceFrames, sourceRate, frames, rate, interpolated, sceneCuts, h261 }: RetimeReport): string[] {
  const made = `${interpolated} interpolated, ${sceneCuts.length} scene ${sceneCuts.length === 1 ? 'cut' : 'cuts'}`;
  return [`${sourceFrames} frames at ${sourceRate} Hz became ${frames} at ${rate} Hz: ${made}`, ...describeH261(h261)];
}

/** A job that is not here says only what it wrote. */
const DESCRIBERS: Partial<Record<string, (report: never) => string[]>> = {
  conform,
  transcode,
  logo,
  decode,
  encode,
  repair,
  retime,
  mosaic: describeH261,
  stuff: describeH261,
};

export function describeReport(report: Report): string[] {
  return [...(DESCRIBERS[report.type]?.(report as never) ?? []), ...describeMacroblocks(report)];
}
