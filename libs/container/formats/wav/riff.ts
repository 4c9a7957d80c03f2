/** Format tags. */
export const PCM = 1;
export const FLOAT = 3;
export const EXTENSIBLE = 0xfffe;

/** In a size field: see the ds64 chunk, or read to the end. */
export const UNKNOWN_SIZE = 0xffffffff;

export const WAV_MAGIC = /^(RIFF|RF64|BW64)[^]{4}WAVE/;
