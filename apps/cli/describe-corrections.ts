import type { CorrectionCounts } from '#jobs';

export function describeCorrections(counts: CorrectionCounts | undefined): string[] {
  if (!counts?.coefficients) return [];
  const { coefficients, corrections, hiddenCoefficients } = counts;
  const share = (count: number): string => `${((100 * count) / coefficients).toFixed(3)}%`;
  const hidden = hiddenCoefficients ? `; ${share(hiddenCoefficients)} more lie outside the picture` : '';
  return [`corrections: ${corrections} of ${coefficients} coefficients (${share(corrections)})${hidden}`];
}
