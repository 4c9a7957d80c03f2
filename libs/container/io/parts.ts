export function sizeOf(parts: readonly Uint8Array[]): number {
  let sizeBytes = 0;
  for (const part of parts) sizeBytes += part.length;
  return sizeBytes;
}

/** Copies parts end to end, and gives where they end. */
export function copyParts(parts: readonly Uint8Array[], target: Uint8Array, at = 0): number {
  for (const part of parts) {
    target.set(part, at);
    at += part.length;
  }
  return at;
}
